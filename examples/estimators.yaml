# Trains on simulated days of driving at 10 and 35 °C, then compares every estimator there and at 25 °C,
# with a wrong guess and a current sensor that is 50 mA off in each cell.
version: 1
name: estimators
vehicle: compact-40kwh
drive: {dataset_hours: 12}
simulate: {}
train: {averages_s: [60, 400], epochs: 40, runs: [1, 2]}
estimate: {initial_soc_guess: 0.8, current_offset_a: 0.05}
sweep:
  ambient_c: [25, 10, 35]
  estimate.method: [coulomb, ekf, ukf, learned, hybrid]
