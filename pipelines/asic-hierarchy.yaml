version: 1
name: asic-hierarchy
description: Like asic, but module by module, with the timing corrected across their boundaries
steps:
  - flow: resyn2
  - resub: { cut-size: 10, new-gates: 2 }
  # Modules run side by side only up to the first step that needs more than their networks.
  - map-registers
  - choices
  - cell-map: { relax: 0.15, cuts: 24, adders: false }
  - correct-hierarchy
