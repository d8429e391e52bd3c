version: 1
name: eco
description: The cheapest proved patch of all the strategies that apply
steps:
  - eco-targets
  # Of patches that cost the same the first counts, and these two disturb the least.
  - eco-luts
  - eco-block
  - eco-spec
  - eco-pins
  - eco-cuts
  - eco-rewire
  - eco-timing
