# The five cases of Hu et al.: charging time against cabin comfort, with and without preview of the stop.
version: 1
name: hu-cases
vehicle: reference-van
ambient_c: 38
initial_soc: 0.3
initial_temperature_c: 35
# Simulated: 50 km/h · sin²(πt / 120 s), for 960 s.
drive: {trace: ../van-drive.csv}
charge:
  strategy: mpc
  target_soc: 0.6
  max_power_kw: 80
  preview: true
  cabin_weight: 1e10
  plant: {mean_power: true}
keep_series: [charge]
sweep:
  cases:
    I: {}
    II-a: {charge.preview: false}
    II-b: {charge.preview: false, charge.cabin_weight: 1e5}
    II-c: {charge.preview: false, charge.cabin_weight: 1e3}
    III: {charge.preview: false, charge.cabin_weight: by-soc}
