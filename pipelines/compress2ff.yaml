version: 1
name: compress2ff
description: Fewer factored-form literals at any depth, by the passes of compress2rs
steps:
  - balance: { keep-depth: false }
  - resub: { keep-depth: false, cost: literals, cut-size: 6 }
  - rewrite: { keep-depth: false, cost: literals }
  - resub: { keep-depth: false, cost: literals, cut-size: 6, new-gates: 2 }
  - refactor: { keep-depth: false, cost: literals }
  - resub: { keep-depth: false, cost: literals, cut-size: 8 }
  - balance: { keep-depth: false }
  - resub: { keep-depth: false, cost: literals, cut-size: 8, new-gates: 2 }
  - rewrite: { keep-depth: false, cost: literals }
  - resub: { keep-depth: false, cost: literals, cut-size: 10 }
  - rewrite: { keep-depth: false, cost: literals, zero-gain: true }
  - resub: { keep-depth: false, cost: literals, cut-size: 10, new-gates: 2 }
  - balance: { keep-depth: false }
  - resub: { keep-depth: false, cost: literals, cut-size: 12 }
  - refactor: { keep-depth: false, cost: literals, zero-gain: true }
  - resub: { keep-depth: false, cost: literals, cut-size: 12, new-gates: 2 }
  - rewrite: { keep-depth: false, cost: literals, zero-gain: true }
  - balance: { keep-depth: false }
