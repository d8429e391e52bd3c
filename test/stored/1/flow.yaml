version: 1
name: stored
description: Has each kind of step
params: { k: 4, leaves: 8 }
levels: eager
hierarchy: flatten
steps:
  - flow: { name: resyn2, params: { levels: bounded } }
  - repeat:
      until: no-gain
      max: 2
      by: [size]
      steps:
        - resub: { cut-size: $leaves }
        - rewrite: { zero-gain: true, keep-depth: false }
  - search: { effort: 1, moves: [[balance]] }
  - best-of:
      by: [depth, size]
      branches:
        - [{ lower: { to: xaig } }, rewrite, { lut-map: { k: $k } }]
        - [{ lut-map: { k: $k, objective: area } }]
