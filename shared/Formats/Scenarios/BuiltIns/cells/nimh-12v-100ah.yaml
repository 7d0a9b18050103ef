name: nimh-12v-100ah
source: >-
  Faanzir et al., Table 2, for R, K, A and B. The capacity and E0 are inferred from their charging times and
  voltages. The voltage limits are assumptions.
model: tremblay
capacity_ah: 107.6923
nominal_voltage_v: 12
min_voltage_v: 9
max_voltage_v: 15
r0_ohm: 0.0012
tremblay: {e0_v: 13.0469, k_ohm: 0.0012605, a_v: 1.1127, b_per_ah: 0.15, hysteresis: true}
