version: 1
name: fast
description: As small and as shallow as the resyn2 of ABC, in the least time
steps:
  - fraig: { window: 300, conflicts: 10, effort: 0.5 }
  - balance
  # This gives equal logic equal shapes, which the next step can share.
  - refactor: { zero-gain: true }
  - orchestrate: { new-gates: 1, rounds: 2 }
  - shorten: { length: 4, price: 2 }
  - balance
