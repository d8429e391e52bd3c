# yaml-language-server: $schema=../study.schema.json
version: 1
name: Learned pruning of refactor
description: 'Tables III and IV of Tsaras et al., "ELF: Efficient Logic Synthesis by Pruning Redundancy in Refactoring"'
# The shipped model has not seen these.
circuits: ['$GATEFOLD_DATA/epfl/{div,hyp,log2,multiplier,sqrt,square}.aig']
metrics: [seconds, size, depth]
flows:
  abc:
    command: [berkeley-abc, -q, 'read {input}; time; refactor -l; time; write {output}']
    prints: { seconds: 'elapse: ([\d.]+)' }
  once:
    steps: refactor{keep-depth=false,filter=$filter}
    params: { filter: [none, learned] }
  twice: repeat{max=2}(refactor{keep-depth=false,filter=learned})
