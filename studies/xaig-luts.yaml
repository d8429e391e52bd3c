# yaml-language-server: $schema=../study.schema.json
version: 1
name: Rewriting with native XORs, mapped to 4-input LUTs
description: Table 4 of Háleček, Fišer and Schmidt, "Towards AND/XOR Balanced Synthesis", with the seeds of its section 6.4
circuits: [$GATEFOLD_DATA/mcnc/blif/*.blif, $GATEFOLD_DATA/iscas85/*.aig]
seeds: 3
metrics: [size, depth]
# The paper has 20 rounds and 40 seeds.
params: { rounds: 4 }
flows:
  aig: repeat{max=$rounds}(rewrite; balance; lut-map{k=4}; lut-resub)
  xaig:
    steps: repeat{max=$rounds}(lower{to=xaig}; rewrite{xor-cost=$xor}; balance; lut-map{k=4}; lut-resub)
    params: { xor: [1, 2, 3] }
