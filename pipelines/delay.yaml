version: 1
name: delay
description: The least AIG depth, and then the fewest gates
steps:
  - lower: { to: aig }
  - flow: resyn2
  - &recover { repeat: { max: 1, steps: [{ flow: recover }] } }
  - sop-balance
  - shorten: { price: 1 }
  - *recover
  # On long arithmetic paths further rounds would still save levels, at ever more gates for each.
  - repeat: { until: no-gain, by: [depth, size], max: 2, steps: [sop-balance, *recover] }
  - transduce: { zero-gain: true, new-gates: 1 }
  - *recover
  - *recover
