version: 1
name: compress2rs
description: Fewer gates at any depth, by the pass sequence known from ABC
steps:
  - balance: { keep-depth: false }
  - resub: { keep-depth: false, cut-size: 6 }
  - rewrite: { keep-depth: false }
  - resub: { keep-depth: false, cut-size: 6, new-gates: 2 }
  - refactor: { keep-depth: false }
  - resub: { keep-depth: false, cut-size: 8 }
  - balance: { keep-depth: false }
  - resub: { keep-depth: false, cut-size: 8, new-gates: 2 }
  - rewrite: { keep-depth: false }
  - resub: { keep-depth: false, cut-size: 10 }
  - rewrite: { keep-depth: false, zero-gain: true }
  - resub: { keep-depth: false, cut-size: 10, new-gates: 2 }
  - balance: { keep-depth: false }
  - resub: { keep-depth: false, cut-size: 12 }
  - refactor: { keep-depth: false, zero-gain: true }
  - resub: { keep-depth: false, cut-size: 12, new-gates: 2 }
  - rewrite: { keep-depth: false, zero-gain: true }
  - balance: { keep-depth: false }
