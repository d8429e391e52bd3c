version: 1
name: localization
description: The six complementary strategies of Dureja et al., for many properties on many threads
params:
  grouping: 3 # of the third and the sixth strategy; see `groups`
steps:
  - portfolio:
      branches:
        # Fast and lossy: light reductions, and a group that takes long has to wait for the next round.
        - - groups:
              grouping: 1
              decompose: false
              steps: &fast [{ localize: { style: fast, steps: [reparameterize, ic3] } }]
        - [{ groups: { grouping: 1, order: backward, steps: *fast } }]
        - [{ groups: { grouping: $grouping, steps: *fast } }]
        # Aggressive: the smallest abstractions, heavy reductions and no limit.
        - - groups:
              grouping: 1
              first-effort: 0
              steps: &aggressive
                - localize:
                    style: aggressive
                    regroup: false
                    steps: &heavy [reparameterize, retime, { rewrite: { keep-depth: false } }, merge-signals, ic3]
        - [{ groups: { grouping: 1, order: backward, first-effort: 0, steps: *aggressive } }]
        - [
            {
              groups:
                { grouping: $grouping, first-effort: 0, steps: [{ localize: { style: aggressive, steps: *heavy } }] },
            },
          ]
