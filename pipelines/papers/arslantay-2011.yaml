# yaml-language-server: $schema=../../schemas/pipeline.schema.json
#
# Arslantay (2011), a thesis on vehicle routing with flexible time windows: Tables 2, 3 and 5, and the appendix.
# It needs `just data`.
version: 1
params:
  per_vehicle: 20           # lost from our copy; docs/papers.md says how it was chosen
  remark: >-
    The thesis's tables do not follow from its stated settings: R101 is printed at 1355.57, while the best plan known
    with the same allowance, free of charge, is 1607.7. They stand beside ours as printed, and nothing is tuned to them.
stages:
  - use: load
    path:
      - ../../data/public/solomon/R1??.txt
      - ../../data/public/solomon/C1??.txt
      - ../../data/public/solomon/RC1??.txt
  - {use: costs, per_vehicle: "${per_vehicle}"}
  - {use: flex, allowance: 10%}
  - {use: construct, method: nearest}
  - {use: tabu, capacity_penalty: 10, matrix: {criterion: [a1, a2, a3, exact]}}
  - use: compare
    id: tables-2-3
    title: Tables 2 and 3, the approximations against exact evaluation
    by: criterion
    baseline: exact
    metric: cost
    reference: ../../data/published/arslantay-2011-tables-2-3.csv

  - use: load
    id: fifteen
    path:
      - ../../data/public/solomon/R10[1-5].txt
      - ../../data/public/solomon/C10[1-5].txt
      - ../../data/public/solomon/RC10[1-5].txt
  - {use: costs, id: vehicles, per_vehicle: "${per_vehicle}"}
  - {use: flex, id: set-1, from: vehicles, allowance: 5%, early: 1, late: 1, labels: {terms: set-1}}
  - {use: flex, id: set-2, from: vehicles, allowance: 10%, early: 1, late: 1, labels: {terms: set-2}}
  - {use: flex, id: set-3, from: vehicles, allowance: 5%, early: 2, late: 2, labels: {terms: set-3}}
  - {use: flex, id: set-4, from: vehicles, allowance: 10%, early: 2, late: 2, labels: {terms: set-4}}
  - {use: construct, from: [set-1, set-2, set-3, set-4], method: nearest}
  - {use: tabu, capacity_penalty: 10, criterion: exact}
  - use: compare
    id: table-5
    title: Table 5, allowance and penalty
    note: >-
      Sets 1 and 3 allow 5% of the window, and sets 2 and 4 allow 10%. Sets 3 and 4 double the penalty. The thesis's text
      puts the sets within 1% of each other, which its table does not.
    by: terms
    baseline: set-2
    metric: cost
    reference: ../../data/published/arslantay-2011-table-5.csv

  # The weights of distance, time, urgency and penalty.
  - {use: construct, id: ps1, from: flex, method: nearest, alpha: [0.7, 0.1, 0.1, 0.1], labels: {weights: PS1}}
  - {use: construct, id: ps2, from: flex, method: nearest, alpha: [0.1, 0.7, 0.1, 0.1], labels: {weights: PS2}}
  - {use: construct, id: ps3, from: flex, method: nearest, alpha: [0.1, 0.1, 0.7, 0.1], labels: {weights: PS3}}
  - {use: construct, id: ps4, from: flex, method: nearest, alpha: [0.1, 0.1, 0.1, 0.7], labels: {weights: PS4}}
  - {use: construct, id: ps5, from: flex, method: nearest, alpha: [0.25, 0.25, 0.25, 0.25], labels: {weights: PS5}}
  - {use: construct, id: ps6, from: flex, method: nearest, labels: {weights: PS6}}
  - use: compare
    id: appendix
    from: [ps1, ps2, ps3, ps4, ps5, ps6]
    title: Appendix, vehicles after the nearest neighbour
    note: >-
      The thesis's six sets of weights were lost from our copy, so ours are other sets under the same names: each weight
      in turn the largest, then all equal, then slotwise's default. Only the range of the figures can be compared.
    by: weights
    metric: routes
    reference: ../../data/published/arslantay-2011-appendix.csv

  - use: report
    from: [tables-2-3, table-5, appendix]
    title: Arslantay (2011), reproduced
    note: ${remark}
  - {use: export, formats: [csv]}
