# yaml-language-server: $schema=../study.schema.json
version: 1
name: Rewriting with native XORs, mapped to the MCNC cells
description: Table 5 of Háleček, Fišer and Schmidt, "Towards AND/XOR Balanced Synthesis"
circuits: [$GATEFOLD_DATA/mcnc/blif/*.blif, $GATEFOLD_DATA/iscas85/*.aig]
lib: $GATEFOLD_DATA/genlib/mcnc.genlib
seeds: 3
metrics: [area, delay]
# The paper has 20 rounds and 40 seeds.
params: { rounds: 4 }
flows:
  aig: repeat{max=$rounds}(rewrite; balance; cell-map)
  xaig:
    steps: repeat{max=$rounds}(lower{to=xaig}; rewrite{xor-cost=$xor}; balance; cell-map)
    params: { xor: [1, 2.5] }
