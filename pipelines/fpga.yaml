version: 1
name: fpga
description: Optimise, then map to k-input LUTs for least depth
params: { k: 6 }
steps:
  - resub: { cut-size: 10, new-gates: 2 }
  - choices: { snapshots: 4 }
  - lut-map: { k: $k, cuts: 12, extra-inputs: 2, edge-recovery: true }
  - lut-resub
