version: 1
name: xor
description: For XOR-rich logic, map to the fewest k-input LUTs by way of the AIG, the XAIG or a decision diagram
params: { k: 6 }
steps:
  - best-of:
      by: [size, depth]
      branches:
        - [{ fpga-area: { k: $k } }]
        # `fpga-area` begins with `compress2rs`, which stays in the dialect that it gets.
        - [{ lower: { to: xaig } }, { fpga-area: { k: $k } }]
        - [resyn2, { diagram: { warn: false } }, { fpga-area: { k: $k } }]
        - [resyn2, { diagram: { warn: false, kind: shannon } }, { fpga-area: { k: $k } }]
