# Case I of Hu et al.: a van cools its battery on the way to a charger, and then charges in 30 minutes.
version: 1
name: fast-charge
vehicle: reference-van
ambient_c: 38
initial_soc: 0.3
initial_temperature_c: 35
# Simulated: 50 km/h · sin²(πt / 120 s), for 960 s.
drive: {trace: van-drive.csv}
charge:
  strategy: mpc
  target_soc: 0.6
  max_power_kw: 80
  preview: true
  cabin_weight: 1e10
  plant: {mean_power: true}
