# The Battery Modelling case study: 115 km to Granny's House and back, with a range of 200 km and two chargers.
# The fastest trip charges at C2 on the way back (9,788 s), and the cheapest at C1 on the way back (13.10).
version: 1
name: grannys-house
cell: {model: nominal, capacity_ah: 100, nominal_voltage_v: 400}
route:
  graph:
    two_way: true
    edges:
      - {from: home, to: C1, distance_m: 45000, time_s: 1800, power_w: 18000}
      - {from: C1, to: C2, distance_m: 40000, time_s: 1600, power_w: 18000}
      - {from: C2, to: granny, distance_m: 30000, time_s: 1200, power_w: 18000}
    nodes:
      - {name: C1, charger_kw: [50, 50, 10], price_per_kwh: 0.45}
      - {name: C2, charger_kw: [100, 100, 20], price_per_kwh: 0.60}
  visits: [home, granny]
  round_trip: true
  reserve_soc: 0.05
  stop_overhead_s: 300
  home_price_per_kwh: 0.25
sweep:
  route.objective: [time, cost, life]
  route.algorithm: [labeling, metropolis]
