#!/usr/bin/env bash
# Trains the shipped models on the circuits in the folder $1: the filters on EPFL and IWLS 2005 without the six circuits of
# the ELF paper, and the strategy on IWLS 2005 alone, since it is scored on EPFL.
set -euo pipefail
root=$(cd "$(dirname "$0")/../.." && pwd)
cd "$1"
export LC_ALL=C
left_out=()
for name in div hyp log2 multiplier sqrt square; do left_out+=(--leave-out "epfl/$name.aig"); done
node "$root/dist/gatefold.cjs" train epfl/*.aig iwls05/*.aig "${left_out[@]}" --only filter --seed 0 \
  -o "$root/toolbox/learned/default-model.json"
node "$root/dist/gatefold.cjs" train iwls05/*.aig --leave-out epfl/sin.aig --only strategy --seed 0 \
  -o "$root/passes/optimize/refactor/default-policy.json"
