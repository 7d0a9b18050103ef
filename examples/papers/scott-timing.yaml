# Scott et al.'s timing study: a drone on random graphs, with both algorithms and both battery constraints.
# Compare route.solve_ms. The paper's own graphs and battery are not published; this is a six-cell pack.
version: 1
name: scott-timing
cell: {base: example-18650, linear: {max_power_w: 60}}
pack: {series: 6, parallel: 2}
route:
  graph:
    random: {nodes: 5, neighbours: 4, size_m: 2000}
  reserve_soc: 0.2
  replan: false
sweep:
  route.algorithm: [labeling, milp]
  route.battery_model: [linear, nominal]
  route.graph.random.nodes: [5, 10, 20, 40, 60, 80, 100]
  repeats: 30
