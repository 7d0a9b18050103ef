# What the MPC loses when the world is not as it believes, beside CC-CV with a thermostat.
# Compare charge.duration_s and charge.battery_violation_k_s.
version: 1
name: wrong-model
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
sweep:
  cases:
    as believed: {}
    arrives 8 min early: {charge.plant.arrival_error_s: 480}
    arrives 8 min late: {charge.plant.arrival_error_s: -480}
    queue of 10 min: {charge.plant.queue_s: 600}
    resistance 30 % high: {charge.plant.resistance_scale: 1.3}
    resistance 30 % low: {charge.plant.resistance_scale: 0.7}
  charge.strategy: [mpc, thermostat]
