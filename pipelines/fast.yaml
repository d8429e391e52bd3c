version: 1
name: fast
description: As small and as shallow as the resyn2 of ABC, in the least time
steps:
  - fraig: { window: 500, conflicts: 20, effort: 1 }
  - balance
  # This gives equal logic equal shapes, which the next step can share.
  - refactor: { zero-gain: true }
  - orchestrate: { rounds: 2 }
  - shorten: { length: 4, price: 1 }
  - balance
