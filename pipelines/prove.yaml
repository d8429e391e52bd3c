version: 1
name: prove
description: Decide safety properties, or compare two designs from reset
params:
  grouping: 3 # which properties go together, from 0 (none) to 3; see `groups`
steps:
  # Shallow failures, before any work goes into reductions.
  - simulate: { effort: 2 }
  - bmc: { effort: 3 }
  - cone
  - merge-registers: { effort: 20 }
  - merge-signals: { effort: 150, conflicts: 300 }
  - rewrite: { keep-depth: false }
  - induction: { effort: 5 }
  - portfolio:
      branches:
        # The engines, on the machine as it is.
        - - groups:
              grouping: $grouping
              steps:
                - portfolio:
                    branches:
                      - [ic3]
                      - [{ induction: { effort: 400 } }, { simulate: { effort: 100 } }, bmc]
        # Heavier reductions, which also undo retiming, and then IC3 on abstractions.
        - - simulate: { effort: 10 }
          - retime: { to: front }
          - merge-signals
          - retime
          - rewrite: { keep-depth: false }
          - merge-signals: { depth: 2, effort: 500 }
          - retime
          - merge-signals: { depth: 4, effort: 500 }
          - induction: { effort: 50 }
          - speculate:
              round-effort: 30
              retreats: 2
              effort: 100
              steps:
                - induction: { effort: 3 }
                - groups:
                    { grouping: $grouping, first-effort: 10, steps: [{ localize: { style: fast, steps: [ic3] } }] }
          # Two strategies of the flow `localization`, which meet the groups in opposite orders.
          - portfolio:
              branches:
                - - groups:
                      grouping: $grouping
                      steps:
                        [
                          {
                            localize:
                              { style: fast, steps: &reduce [reparameterize, { rewrite: { keep-depth: false } }, ic3] },
                          },
                        ]
                - - groups:
                      {
                        grouping: $grouping,
                        order: backward,
                        steps: [{ localize: { style: aggressive, steps: *reduce } }],
                      }
