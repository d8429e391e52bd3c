# yaml-language-server: $schema=../study.schema.json
version: 1
name: Level maintenance
description: The three ways to keep levels during a sweep, after Liu et al., "Bounded Dynamic Level Maintenance for Efficient Logic Optimization"
circuits: [$GATEFOLD_DATA/epfl/*.aig, '!$GATEFOLD_DATA/epfl/hyp.aig']
metrics: [seconds, size, depth]
flows:
  rewrite: { steps: rewrite, ablate: levels }
  refactor: { steps: refactor, ablate: levels, baseline: refactor }
