# Kalk et al., Table IV: a 3-10-5-1 network is trained on WLTC, and tested on NEDC and ten generated trips.
# The paper measured its cell. This one is simulated. WLTC is downloaded once, by: battery data get wltc
version: 1
name: kalk-study-simulated-cell
vehicle: compact-40kwh
drive: {trace: wltc}
simulate: {protocol: ["Run trip until 15% SOC, clipped"]}
train: {runs: [0], split: random}
sweep:
  cases:
    WLTC: {drive: {trace: wltc}}
    NEDC: {drive: {trace: nedc}}
    trip-1: {drive: {dataset_hours: 0.6}, seed: 1}
    trip-2: {drive: {dataset_hours: 0.6}, seed: 2}
    trip-3: {drive: {dataset_hours: 0.6}, seed: 3}
    trip-4: {drive: {dataset_hours: 0.6}, seed: 4}
    trip-5: {drive: {dataset_hours: 0.6}, seed: 5}
    trip-6: {drive: {dataset_hours: 0.6}, seed: 6}
    trip-7: {drive: {dataset_hours: 0.6}, seed: 7}
    trip-8: {drive: {dataset_hours: 0.6}, seed: 8}
    trip-9: {drive: {dataset_hours: 0.6}, seed: 9}
    trip-10: {drive: {dataset_hours: 0.6}, seed: 10}
