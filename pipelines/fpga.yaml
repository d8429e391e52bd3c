version: 1
name: fpga
description: Optimise, then map to k-input LUTs for least depth
params: { k: 6 }
steps:
  # Fewer gates do not always make fewer levels of LUTs, so the circuit as it came competes too.
  - best-of:
      by: [depth, size]
      branches:
        - [{ flow: resyn2 }, { lut-map: { k: $k } }]
        - [{ lut-map: { k: $k } }]
