# Scott et al.'s comparison: the SOC that four battery models give after the same pulses of power.
# The paper publishes neither its cell nor its pulses, so these are assumed.
version: 1
name: scott-models
cell:
  capacity_ah: 2.5
  nominal_voltage_v: 3.7
  ocv_v: [3.00, 3.45, 3.55, 3.62, 3.67, 3.74, 3.83, 3.92, 4.00, 4.09, 4.20]
  r0_ohm: 0.05
  rc: [{r_ohm: 0.02, tau_s: 30}]
  linear: {max_power_w: 20}
simulate:
  protocol:
    - Discharge at 10 W for 300 seconds
    - Discharge at 18 W for 240 seconds
    - Discharge at 5 W for 600 seconds
    - Discharge at 15 W for 300 seconds
    - Rest for 120 seconds
    - Discharge at 12 W for 400 seconds
    - Discharge at 20 W for 180 seconds
    - Discharge at 8 W for 450 seconds
keep_series: [simulate]
sweep:
  cell.model: [ohmic, thevenin, linear, nominal]
