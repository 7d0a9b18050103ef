# A trip through all five services: plan it, drive it, charge on the way, simulate the battery and estimate its SOC.
version: 1
name: road-trip
seed: 7
vehicle: compact-40kwh
ambient_c: 30
initial_soc: 0.4
# The map is synthetic, made by `battery map sample`. For a real one, change this one line.
route: {map: maps/synthetic.osm, elevation: [maps/synthetic-N00E000.hgt], from: [0.31, 0.08], to: [0.62, 0.92]}
drive: {traffic: 1.2}
charge: {strategy: mpc}
simulate: {}
estimate: {}
