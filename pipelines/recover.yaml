version: 1
name: recover
description: Win gates back at no more depth
steps:
  - resub: { cut-size: 10, new-gates: 2 }
  - rewrite: { zero-gain: true }
  - refactor: { zero-gain: true }
  - resub: { cut-size: 8, new-gates: 2, zero-gain: true }
  - rewrite: { zero-gain: true }
