"""Submits a sweep, waits for it, and prints its results. Usage: python3 sweep.py [URL]"""

import json
import time

from client import call

scenario = {
    "name": "cold-discharge",
    "cell": "panasonic-18650pf",
    "simulate": {"protocol": ["Discharge at 2.9 A for 30 minutes"]},
    "sweep": {"ambient_c": [-10, 0, 10, 25]},
}
run = call("POST", "runs", json.dumps(scenario))
while run["state"] == "running":
    time.sleep(0.2)
    run = call("GET", f"runs/{run['id']}")

# For a large sweep, give pandas or DuckDB the file runs/ID/files/results.parquet.
print("ambient_c discharged_ah min_voltage_v")
for row in call("GET", f"runs/{run['id']}/results"):
    print(f"{row['ambient_c']:9} {row['simulate.discharged_ah']:13.3f} {row['simulate.min_voltage_v']:13.3f}")
