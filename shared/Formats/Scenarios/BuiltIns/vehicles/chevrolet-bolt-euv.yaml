name: chevrolet-bolt-euv
source: >-
  The US EPA's Test Car List for 2022 (Chevrolet BOLT EUV) for the test weight and road load.
  Motor, battery and charging curve are rounded public figures. The losses, the cabin and the cell are assumptions.
mass_kg: 1814
rotating_mass_kg: 27
coast_down: {a_n: 138.4, b_n_s_m: 0.174, c_n_s2_m2: 0.5010}
tyre_radius_m: 0.323
gear_ratio: 7.05
max_power_kw: 150
drive_efficiency: 0.95
regen_efficiency: 0.92
motor_losses: {copper_w_nm2: 0.06, friction_nm: 0.4, eddy_nm_s: 0.0005, inverter_w: 120}
cold_rolling_per_k: 0.0001
min_regen_speed_m_s: 1.5
auxiliary_w: 200
battery_kwh: 65
battery_v: 350
max_charge_c: 1
max_discharge_c: 5
charging_curve_kw: {soc: [0, 0.56, 0.68, 0.85, 1], values: [55, 38, 24, 16, 5]}
# Assumed: 5 kW of cooling each for pack and cabin, as NREL's FASTSim allows a Bolt.
thermal: {cooling_w: 10000, branch_share: 0.5}
cell: panasonic-18650pf
