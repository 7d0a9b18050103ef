# How long does a commuter's battery last, by climate and by how full it is kept? The ageing constants are the assumed
# ones of the Battery Modelling case study, with assumed activation energies.
vehicle: compact-40kwh
cell:
  base: vehicle
  ageing:
    {a1: 5e-4, a2: 1e-5, a3: 0.003, a5: 1.1, a6: 0.1, a7: 0.15, a9: 1.8e-9, a10: 2, a11: 0.8,
     calendar_activation_j_mol: 35000, resistance_growth: 2}
initial_soc: 0.8
route: {map: maps/synthetic.osm, elevation: [maps/synthetic-N00E000.hgt], from: [0.31, 0.08], to: [0.40, 0.35]}
drive: {}
simulate:
  lifetime: {until_health: 0.8}
  protocol: [Run trip, Rest for 8 hours, Run trip, Charge at 7 kW until 80% SOC]
sweep:
  simulate.protocol.3: [Charge at 7 kW until 60% SOC, Charge at 7 kW until 100% SOC]
  ambient_c: [10, 30]
