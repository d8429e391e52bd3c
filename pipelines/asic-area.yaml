version: 1
name: asic-area
description: Optimise and map to the cells of the library for least area, within the clock period if there is one
params:
  wide-rewiring: false # true is slower, and may save some area
steps:
  - map-registers
  - best-of:
      until: met
      by: [delay, area]
      branches:
        - - rebuild-arithmetic: { least-delay: false, trees: false, reserve: 0.1 }
          - flow: compress2rs
          - choices: { keep-depth: false }
          - cell-map: { objective: area }
          - correct-timing: { driver: quick, least-delay: false, wide-rewiring: $wide-rewiring }
          - size-registers: { least-delay: false }
          - correct-timing: { driver: limits, least-delay: false, wide-rewiring: $wide-rewiring }
          - correct-timing: { driver: critical, rounds: 4, least-delay: false, wide-rewiring: $wide-rewiring }
          - correct-timing: { driver: non-critical, rounds: 4, least-delay: false, wide-rewiring: $wide-rewiring }
        # The smallest logic is too slow for the clock period.
        - [{ flow: { name: asic-attempt, params: { trees: false, reserve: 0.05, wide-rewiring: $wide-rewiring } } }]
