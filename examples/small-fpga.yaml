# yaml-language-server: $schema=../flow.schema.json
version: 1
name: small-fpga
params: { k: 6 }
steps:
  - flow: resyn2
  - repeat:
      until: no-gain
      max: 4
      steps:
        - resub: { cut-size: 10, new-gates: 2 }
        - rewrite: { zero-gain: true }
  - best-of:
      by: [depth, size]
      branches:
        - [{ lut-map: { k: $k } }]
        - [balance, { lut-map: { k: $k, cuts: 16 } }]
