version: 1
name: equiv
description: Compare two designs with their registers as cut points, in rounds of rising effort
steps:
  - miter-round:
      steps: [{ miter-sweep: { window: 384, conflicts: 100 } }, miter-simulate]
  - miter-round:
      steps: [{ miter-sweep: { conflicts: 100 } }, miter-simulate]
  - miter-round:
      steps:
        - miter-match: { conflicts: 1000 }
        - miter-sweep: { conflicts: 1000 }
        - miter-simulate
        - miter-solve: { evaluations: 1e5, conflicts: 100 }
  - miter-round:
      steps:
        - miter-match: { conflicts: 5000 }
        - miter-sweep: { conflicts: 5000 }
        - miter-simulate
        - miter-solve: { evaluations: 1e8, conflicts: 30000 }
  # This round can take minutes for each output, and after a difference it cannot change the verdict on the whole.
  - miter-round:
      if-different: false
      steps:
        - miter-sweep: { conflicts: 30000 }
        - miter-simulate
        - miter-solve: { evaluations: 1e10, conflicts: 3000000 }
