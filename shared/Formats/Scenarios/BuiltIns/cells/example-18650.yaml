name: example-18650
source: Illustrative values in the range of a 2.9 Ah nickel-based 18650 cell. They are not measurements.
capacity_ah: 2.9
min_voltage_v: 2.5
max_voltage_v: 4.25
ocv_v: [3.00, 3.45, 3.55, 3.62, 3.67, 3.74, 3.83, 3.92, 4.00, 4.09, 4.20]
r0_ohm: [0.045, 0.036, 0.031, 0.029, 0.028, 0.027, 0.027, 0.027, 0.028, 0.028, 0.030]
rc: [{r_ohm: 0.008, tau_s: 6}, {r_ohm: 0.018, tau_s: 110}]
activation_energy_j_mol: 20000
heat_capacity_j_k: 45
heat_transfer_w_k: 0.1
