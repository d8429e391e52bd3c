version: 1
name: asic-attempt
description: What `asic` runs once, or again while it misses the clock period
params:
  trees: true
  reserve: 0 # the share of the clock period that is kept for the errors of the estimates
  price: 0.4 # the percent of delay that one percent of area has to buy in mapping
  wide-rewiring: false
steps:
  - rebuild-arithmetic: { trees: $trees, reserve: $reserve }
  - flow: resyn2
  - fraig
  - flow: recover
  - restructure: { price: 0.4, reserve: $reserve }
  - choices
  - cell-map: { price: $price, reserve: $reserve, fanouts: true, cuts: 24 }
  - size-registers: { rounds: 2 }
  - correct-timing: { driver: quick, price: 0.3, rounds: 13, wide-rewiring: $wide-rewiring }
  - size-registers: { rounds: 2 }
  - correct-timing: { driver: limits, wide-rewiring: $wide-rewiring }
  - correct-timing: { driver: critical, price: 0.3, rounds: 10, wide-rewiring: $wide-rewiring }
  - correct-timing: { driver: non-critical, rounds: 3, wide-rewiring: $wide-rewiring }
