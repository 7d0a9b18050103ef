name: compact-40kwh
source: >-
  Kalk et al., Table II, for mass, drag, area, tyres, motor, battery and current limits.
  The gear, rolling resistance, losses and cabin are assumptions.
mass_kg: 1400
drag_coefficient: 0.29
frontal_area_m2: 2.195
tyre_radius_m: 0.3687
max_power_kw: 100
max_torque_nm: 220
battery_kwh: 40
battery_v: 400
max_charge_c: 1
max_discharge_c: 3
drive_efficiency: 0.95
regen_efficiency: 0.92
motor_losses: {copper_w_nm2: 0.06, friction_nm: 0.4, eddy_nm_s: 0.0005, inverter_w: 120}
cold_rolling_per_k: 0.0001
min_regen_speed_m_s: 1.5
# Assumed: 5 kW of cooling each for pack and cabin, as NREL's FASTSim allows a Bolt.
thermal: {cooling_w: 10000, branch_share: 0.5}
cell: panasonic-18650pf
