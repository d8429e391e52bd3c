# yaml-language-server: $schema=../study.schema.json
version: 1
name: Adaptive refactoring
description: Tables I to III of Ni et al., "Adaptive Reconvergence-driven AIG Rewriting via Strategy Learning"
circuits: [$GATEFOLD_DATA/epfl/*.aig]
flows:
  origin: ''
  refactor:
    steps: refactor{strategy=$strategy}
    params: &strategies { strategy: [factor, adaptive] }
  balanced:
    steps: refactor{strategy=$strategy}; balance
    params: *strategies
    baseline: balanced{strategy=factor}
  resyn2:
    steps: >-
      balance; rewrite; refactor{strategy=$strategy}; balance; rewrite; rewrite{zero-gain}; balance;
      refactor{strategy=$strategy,zero-gain}; rewrite{zero-gain}; balance
    params: *strategies
    baseline: resyn2{strategy=factor}
