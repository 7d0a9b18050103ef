name: bmw-i3-60ah
source: >-
  Area, motor and battery are the maker's figures. The rest is calibrated on five trips by Steinstraeter, Buberger and
  Trifonov (doi 10.21227/6jr9-5235), and holds as a set: alone, the mass is high and the rolling resistance low.
  The charging curve is from open-ev-data. The cell is an assumption.
mass_kg: 1621.5
rotating_mass_kg: 50
drag_coefficient: 0.2884
frontal_area_m2: 2.38
rolling_resistance: 0.00267
tyre_radius_m: 0.35
gear_ratio: 9.665
max_power_kw: 125
max_torque_nm: 250
max_regen_kw: 55
drive_efficiency: 0.9649
regen_efficiency: 0.8364
motor_losses: {inverter_w: 1401}
cold_rolling_per_k: 0.000332
auxiliary_w: 576
battery_kwh: 21.6
battery_v: 360
max_charge_c: 2.3
max_discharge_c: 7
charging_curve_kw: {soc: [0, 0.3, 0.33, 0.62, 1], values: [43, 47, 44, 44, 3]}
# Assumed: 5 kW of cooling each for pack and cabin, as NREL's FASTSim allows a Bolt.
thermal: {cooling_w: 10000, branch_share: 0.5}
cell: panasonic-18650pf
