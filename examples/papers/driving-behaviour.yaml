# The Battery Modelling case study: the acceleration over 2 km that is best for time + 0.0002 s/J × energy,
# as a Chebyshev series of rising order. Air at 21.007 °C has the study's 1.2 kg/m³.
version: 1
name: driving-behaviour
ambient_c: 21.007
vehicle: {mass_kg: 1500, drag_coefficient: 0.325, frontal_area_m2: 2, rolling_resistance: 0.01, max_power_kw: 200,
          battery_kwh: 40, max_charge_c: 5, drive_efficiency: 0.9, regen_efficiency: 0.6, auxiliary_w: 0}
drive:
  optimise: {distance_m: 2000}
keep_series: [drive]
sweep:
  drive.optimise.order: [1, 2, 3, 5]
