version: 1
name: fpga-area
description: Optimise, then map to the fewest k-input LUTs
params: { k: 6, effort: 1 }
steps:
  - flow: compress2rs
  # The second round starts from the LUTs of the first, whose factored forms are a new structure.
  - repeat:
      until: no-gain
      max: 2
      steps:
        - &choices { choices: { keep-depth: false } }
        - &map { lut-map: { k: $k, objective: area, edge-recovery: true } }
        - &simplify { lut-resub: { keep-depth: false } }
  - search:
      effort: $effort
      moves:
        - [{ lut-resub: { keep-depth: false, window: 200 } }]
        - [*map, *simplify]
        - [*choices, *map, *simplify]
        - [*choices, { lut-map: { k: $k, objective: area, cuts: 24, extra-inputs: 2 } }, *simplify]
        - [{ flow: compress2rs }, *choices, *map, *simplify]
        - [{ lower: { to: xaig } }, { flow: compress2rs }, *choices, *map, *simplify]
        - [{ transduce: { keep-depth: false, zero-gain: true, new-gates: 1 } }, *choices, *map, *simplify]
        - - transduce: { keep-depth: false, zero-gain: true, new-gates: 1, window: 1000, above: 100 }
          - *choices
          - *map
          - *simplify
        - [collapse, extract, { flow: compress2rs }, *choices, *map, *simplify]
        - [sop-balance, *choices, *map, *simplify]
        - [{ diagram: { warn: false, kind: shannon, nodes: 1000 } }, *choices, *map, *simplify]
