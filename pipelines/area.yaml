version: 1
name: area
description: The fewest AIG gates at any depth; searches on with a higher effort, or until the time limit
params:
  effort: 1
  filter: none # learned has the first rounds of `transduce` skip most gates, which is quicker and a little larger
steps:
  - lower: { to: aig }
  - flow: compress2rs
  # A round that makes the network larger, or only deeper, is undone.
  - repeat:
      until: no-gain
      max: 1
      steps:
        - transduce: { keep-depth: false, zero-gain: true, new-gates: 1, window: 30, above: 6, filter: $filter }
        - &once
          repeat:
            max: 1
            steps: &sweeps
              - resub: { keep-depth: false, cut-size: 8, new-gates: 2 }
              - rewrite: { keep-depth: false, zero-gain: true }
              - balance: { keep-depth: false }
              - refactor: { keep-depth: false, zero-gain: true }
              - resub: { keep-depth: false, cut-size: 10, new-gates: 2, zero-gain: true }
              - rewrite: { keep-depth: false, zero-gain: true }
        - repeat: { until: no-gain, by: size, max: 1, steps: [extract, global-flow, *once] }
        - transduce: { keep-depth: false, zero-gain: true, new-gates: 2, window: 30, above: 4, filter: $filter }
        - *once
        - transduce: { keep-depth: false, zero-gain: true, new-gates: 1, window: 20, above: 4, filter: $filter }
        - *once
        # These win back levels at no cost.
        - repeat: { until: no-gain, max: 2, steps: [balance, { refactor: { strategy: library } }] }
  - search:
      effort: $effort
      moves:
        - - &wander { transduce: { keep-depth: false, zero-gain: true, new-gates: 1, window: 100, above: 10 } }
          - &polish { repeat: { until: no-gain, by: size, max: 2, steps: *sweeps } }
        - [{ transduce: { keep-depth: false, zero-gain: true, window: 200, above: 12 } }, *polish]
        - [{ transduce: { keep-depth: false, zero-gain: true, new-gates: 1, window: 1000, above: 100 } }, *polish]
        - [rewire, global-flow, *polish]
        - [{ rewire: { share: 0.6, window: 300, above: 30 } }, *polish]
        - - &choices { choices: { keep-depth: false } }
          - lut-map: { k: 3, objective: area }
          - &simplify { lut-resub: { keep-depth: false } }
          - *polish
          - *wander
          - *polish
        - [*choices, { lut-map: { k: 4, objective: area } }, *simplify, *polish, *wander, *polish]
        - [*choices, { lut-map: { k: 6, objective: area } }, *simplify, *polish, *wander, *polish]
        - [extract, *polish]
        - [{ flow: compress2ff }, *polish]
        - [{ lower: { to: xaig } }, *polish, { lower: { to: aig } }, *polish]
        - [sop-balance, *polish, *wander, *polish]
        - [collapse, extract, *polish, *wander, *polish]
        - [exact-windows, *polish]
