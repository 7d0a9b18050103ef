name: lead-acid-12v-100ah
source: >-
  Faanzir et al., Table 2, for R, K, A and B. The capacity and E0 are inferred from their charging times and
  voltages. The voltage limits are assumptions.
model: tremblay
capacity_ah: 104.1667
nominal_voltage_v: 12
min_voltage_v: 9
max_voltage_v: 14.7
r0_ohm: 0.0012
tremblay: {e0_v: 12.2733, k_ohm: 0.003573, a_v: 0.81645, b_per_ah: 9, hysteresis: true}
