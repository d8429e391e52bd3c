version: 1
name: asic-hierarchy
description: Like asic, but module by module, with the timing corrected across their boundaries
steps:
  - map-registers
  - flow: resyn2
  - resub: { cut-size: 10, new-gates: 2 }
  - choices
  - cell-map: { relax: 0.15, cuts: 24, adders: false }
  - correct-hierarchy
