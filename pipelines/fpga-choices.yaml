version: 1
name: fpga-choices
description: Prepare logic with boxes for timing-driven LUT mapping
steps:
  - fraig: { window: 400, conflicts: 30 }
  - remove-boxes
  - resub: { cut-size: 10, new-gates: 2 }
  # The mapper takes the last structure where a path is critical, and the others where they are smaller.
  - choices:
      branches:
        - [{ flow: snapshot }]
        - - resub: { cut-size: 12, new-gates: 2, zero-gain: true }
          - rewrite: { zero-gain: true }
          - refactor: { zero-gain: true }
        - [balance, { refactor: { zero-gain: true } }]
        - [{ sop-balance: { step: 0.2, cuts: 4, cut-size: 4 } }]
