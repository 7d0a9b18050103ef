name: reference-van
source: >-
  Hu et al. withhold their van. These values are assumed, and were chosen so that the closed loop resembles their
  tables. They describe no real vehicle.
mass_kg: 3500
drag_coefficient: 0.4
frontal_area_m2: 5
max_power_kw: 150
drive_efficiency: 0.88
regen_efficiency: 0.6
auxiliary_w: 300
battery_kwh: 69.35
battery_v: 365
max_charge_c: 2
charging_curve_kw: 80
# The trim stands for cargo too, and is too massive to change its temperature.
thermal: {battery_j_k: 400000, cabin_w_k: 60, trim_j_k: 1e12}
# A hundred of these in series: 330 to 400 V behind 0.2 Ω.
cell: {name: reference-van, capacity_ah: 190, ocv_v: [3.3, 4.0], r0_ohm: 0.002}
