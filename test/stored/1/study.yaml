version: 1
name: Stored
description: Kept for later releases
circuits: [design.v]
seeds: 2
check: true
metrics: [size, depth]
baseline: reference
flows:
  reference: resyn2
  mapped: { flow: ./flow.yaml, params: { k: [3, 4] } }
  short: { steps: balance; rewrite, ablate: [steps] }
