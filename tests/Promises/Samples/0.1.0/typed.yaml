version: 1
vehicle: vehicle.yaml
cell: cell.json
initial_soc: 0.6
drive: {trace: nedc}
charge: {target_soc: 0.62}
simulate: {}
estimate: {estimator: estimator.json}
sweep:
  estimate.method: [ekf, learned]
