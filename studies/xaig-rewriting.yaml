# yaml-language-server: $schema=../study.schema.json
version: 1
name: Rewriting with native XORs
description: Table 3 of Háleček, Fišer and Schmidt, "Towards AND/XOR Balanced Synthesis"
circuits: [$GATEFOLD_DATA/mcnc/blif/*.blif, $GATEFOLD_DATA/iscas85/*.aig, '$GATEFOLD_DATA/epfl/{adder,sin}.aig']
seeds: 5
metrics: [size, xors, depth]
flows:
  aig: rewrite; lower{to=xaig}
  xaig:
    steps: lower{to=xaig}; rewrite{xor-cost=$xor}
    params: { xor: [1, 2, 3] }
