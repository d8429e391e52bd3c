# yaml-language-server: $schema=../study.schema.json
version: 1
name: Factored-form optimisation
description: Table I of Tempia Calvino et al., "Improving Standard-Cell Design Flow using Factored Form Optimization"
circuits: [$GATEFOLD_DATA/iwls05/*.aig]
lib: $GATEFOLD_DATA/genlib/asap7.genlib
metrics: [size, literals, depth, area, delay]
flows:
  # As in the paper, the start is ABC's compress2rs twice.
  start:
    command: [berkeley-abc, -q, 'read {input}; {script}; {script}; write {output}']
    params:
      script: >-
        balance -l; resub -K 6 -l; rewrite -l; resub -K 6 -N 2 -l; refactor -l; resub -K 8 -l; balance -l;
        resub -K 8 -N 2 -l; rewrite -l; resub -K 10 -l; rewrite -z -l; resub -K 10 -N 2 -l; balance -l;
        resub -K 12 -l; refactor -z -l; resub -K 12 -N 2 -l; rewrite -z -l; balance -l
  nodes: { from: start, steps: compress2rs; compress2rs }
  literals: { from: start, steps: compress2ff; compress2ff }
  start-mapped: { from: start, steps: &map 'cell-map{objective=area}', baseline: start-mapped }
  nodes-mapped: { from: nodes, steps: *map, baseline: start-mapped }
  literals-mapped: { from: literals, steps: *map, baseline: start-mapped }
