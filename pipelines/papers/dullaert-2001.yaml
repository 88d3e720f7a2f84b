# yaml-language-server: $schema=../../schemas/pipeline.schema.json
#
# Dullaert (2001), "Scheduling Flexibility and the Contribution Maximizing Vehicle Routing Problem with Time Windows":
# 29 instances x 12 settings x 3 heuristics x long and short run x tariff and flat prices. It needs `just data`.
version: 1
params:
  seed: 1                   # of the offers
  reduce_seeds: false       # the seed-route reduction that he did not implement
stages:
  - use: load
    path:
      - ../../data/public/solomon/R1??.txt
      - ../../data/public/solomon/C1??.txt
      - ../../data/public/solomon/RC1??.txt
  - use: fleet
    vehicles: unlimited

  - use: tariff
    seed: ${seed}
    labels: {prices: tariff}
  - use: adjust
    id: flat
    from: fleet
    price: 100
    labels: {prices: flat}

  - use: costs
    id: long-run
    from: [tariff, flat]
    preset: lorry-20t
    per_distance: 0.24      # his text says 0.21, but his tables were computed with this
    labels: {run: long}
  - use: costs
    id: short-run
    per_vehicle: 0
    labels: {run: short}

  - use: construct
    from: [long-run, short-run]
    reduce_seeds: ${reduce_seeds}
    matrix:
      method: [i1, parallel-savings, parallel-regret]
      lambda: [1, 2]
      alpha: [[1, 0], [0, 1], [0.5, 0.5]]
      start: [farthest, deadline]

  - use: best
    from: tests
    per: [instance, prices, run, method]
  - use: compare
    id: tables
    title: Tables 3 to 6, the best of 12 settings
    note: >-
      Tables 3 and 5 are the tariff in the long and the short run, and Tables 4 and 6 the flat price. His SI, GS and GR
      are i1, parallel-savings and parallel-regret. His random offers were not published, so the tariff rows are for
      other draws. He does not say what becomes of a customer that fits in no seed route; here it opens another.
    by: method
    baseline: i1
    within: [prices, run]
    metric: [contribution, cost, routes, duration, distance]
    reference: ../../data/published/dullaert-2001.csv
  - use: report
    title: Dullaert (2001), reproduced
  - use: export
    formats: [csv]

  - use: compare
    id: tests
    from: construct
    title: Tables 7 and 8, tests over all settings
    note: >-
      Each block is one instance under one of the 12 settings, so his n = 1044 is 348 blocks of 3. His Wilcoxon
      statistics are larger than any that 348 pairs can give, so only the p-values can be compared. His text gives
      5.9051 for the long-run Friedman statistic, and his Table 7 gives 24.4831. He takes the one-sided
      p of 0.0439 for no difference between parallel-savings and i1, although it is below 0.05.
    by: method
    baseline: i1
    within: [prices, run]
    reference_tests: ../../data/published/dullaert-2001-tests.csv
