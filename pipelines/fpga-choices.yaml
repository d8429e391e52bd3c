version: 1
name: fpga-choices
description: Prepare logic with boxes for timing-driven LUT mapping
steps:
  - fraig: { window: 400, conflicts: 30 }
  - remove-boxes
  - resub: { cut-size: 10, new-gates: 2 }
  - choices
