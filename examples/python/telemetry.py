"""Sends ten minutes of simulated telemetry, and prints the vehicle's SOC. Usage: python3 telemetry.py [URL]"""

import json
import time

from client import call

call("PUT", "vehicles/python-car", json.dumps({"cell": "example-18650", "series": 96, "parallel": 40}))

# A parked car, at 3.83 V a cell. Positive current would discharge.
start = time.time() - 600
samples = (
    {"vehicle": "python-car", "time": start + second, "voltage_v": 96 * 3.83, "current_a": 0, "temperature_c": 25}
    for second in range(600)
)
receipt = call("POST", "telemetry", "\n".join(map(json.dumps, samples)))
vehicle = call("GET", "vehicles/python-car")
print(f"{receipt['accepted']} samples, SOC {vehicle['soc']:.2f}")
