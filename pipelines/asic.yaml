version: 1
name: asic
description: Optimise, map to the cells of the library, and correct the timing, for least delay or the clock period
params:
  trees: true # false leaves the compressor trees of multipliers as they are, which keeps them easy to prove
steps:
  - map-registers
  # Times are estimates until there are cells. A missed clock period gets another attempt, with more of it in reserve.
  - best-of:
      until: met
      by: [delay, area]
      branches:
        - [{ flow: { name: asic-attempt, params: { trees: $trees, reserve: 0 } } }]
        - [{ flow: { name: asic-attempt, params: { trees: $trees, reserve: 0.12 } } }]
        - [{ flow: { name: asic-attempt, params: { trees: $trees, reserve: 0.99, price: 0.2 } } }]
        - [{ flow: delay }, { flow: { name: asic-attempt, params: { trees: $trees } } }]
