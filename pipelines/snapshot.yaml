version: 1
name: snapshot
description: What `choices` runs between two of its snapshots
params:
  keep-depth: true
  zero-gain: false # true from the second snapshot on, so that the structure goes on changing
steps:
  - balance: { keep-depth: $keep-depth }
  - rewrite: { keep-depth: $keep-depth, zero-gain: $zero-gain }
  - refactor: { keep-depth: $keep-depth, zero-gain: $zero-gain }
  - balance: { keep-depth: $keep-depth }
  - rewrite: { keep-depth: $keep-depth, zero-gain: true }
