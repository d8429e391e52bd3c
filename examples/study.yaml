# yaml-language-server: $schema=../study.schema.json
version: 1
name: Does absorb help?
circuits: [alu.aag]
plugins: [./absorb.js, ./shallow.ts]
seeds: 5
check: true
flows:
  reference: resyn2
  absorbing: resyn2; absorb; rewrite
  shallow:
    steps: resyn2; rewrite{cost=$cost}; resub{cut-size=$leaves}
    params: { cost: shallow, leaves: [6, 10] }
  short:
    steps: balance; rewrite; resub
    ablate: [steps, zero-gain]
