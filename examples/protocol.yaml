# A test protocol in PyBaMM's sentences, on a small pack whose cells differ.
cell: example-18650
pack: {series: 4, parallel: 2, capacity_spread: 0.02, resistance_spread: 0.05}
simulate:
  protocol:
    - repeat: 2
      steps:
        - Discharge at C/2 for 3 hours or until 13 V
        - Rest for 20 minutes (5 second period)
        - Charge at 2.9 A until 16.4 V or 45 °C
        - Hold at 16.4 V until C/30
