version: 1
name: fpga-area
description: Optimise, then map to the fewest k-input LUTs
params: { k: 6 }
steps:
  - flow: compress2rs
  # The second round starts from the LUTs of the first, whose factored forms are a new structure.
  - repeat:
      until: no-gain
      max: 2
      steps:
        - choices: { keep-depth: false }
        - lut-map: { k: $k, objective: area, edge-recovery: true }
        - lut-resub: { keep-depth: false }
