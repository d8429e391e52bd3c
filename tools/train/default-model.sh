#!/usr/bin/env bash
# Trains the shipped model on the EPFL and IWLS 2005 circuits in the folder $1, without the six of the ELF paper.
set -euo pipefail
root=$(cd "$(dirname "$0")/../.." && pwd)
cd "$1"
export LC_ALL=C
left_out=()
for name in div hyp log2 multiplier sqrt square; do left_out+=(--leave-out "epfl/$name.aig"); done
node "$root/dist/gatefold.cjs" train epfl/*.aig iwls05/*.aig "${left_out[@]}" --seed 0 \
  -o "$root/passes/optimize/learned/default-model.json"
