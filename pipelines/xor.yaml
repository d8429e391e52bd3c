version: 1
name: xor
description: For XOR-rich logic, map to the fewest k-input LUTs by way of the AIG, the XAIG or a decision diagram
params: { k: 6 }
steps:
  - best-of:
      by: [size, depth]
      branches:
        - [{ fpga-area: { k: $k } }]
        - [{ lower: { to: xaig } }, compress2rs, { fpga-area: { k: $k } }]
        - [compress2rs, { diagram: { warn: false } }, { fpga-area: { k: $k } }]
        - [compress2rs, { diagram: { warn: false, kind: shannon } }, { fpga-area: { k: $k } }]
