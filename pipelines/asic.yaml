version: 1
name: asic
description: Optimise, map to the cells of the library, and correct the timing, for least delay or the clock period
steps:
  - map-registers
  - flow: resyn2
  - resub: { cut-size: 10, new-gates: 2 }
  - choices
  # The last of the mapper's delay costs much area, and real loads undo it. An adder cell could not be sized.
  - cell-map: { relax: 0.15, cuts: 24, adders: false }
  - correct-timing: { driver: quick }
  - size-registers
  - correct-timing: { driver: critical, rounds: 4 }
  - correct-timing: { driver: non-critical, rounds: 3 }
