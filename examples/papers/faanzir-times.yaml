# Faanzir et al., Table 3: CC-CV times of three 100 Ah batteries at 20 A, with the switch at 95 % SOC.
# The voltage at the switch is held, so nothing is fitted. Compare charge.cc_s and charge.duration_s.
version: 1
name: faanzir-times
cell: li-ion-12v-100ah
charge: {current_a: 20, set_point_soc: 0.95, cutoff_a: 0.6}
sweep:
  cell: [lead-acid-12v-100ah, li-ion-12v-100ah, nimh-12v-100ah]
  initial_soc: [0, 0.3, 0.5, 0.8]
