version: 1
name: resyn2
description: Fewer gates at no greater depth, by the pass sequence known from ABC
steps:
  - balance
  - rewrite
  - refactor
  - balance
  - rewrite
  - rewrite: { zero-gain: true }
  - balance
  - refactor: { zero-gain: true }
  - rewrite: { zero-gain: true }
  - balance
