# yaml-language-server: $schema=../../schemas/pipeline.schema.json
#
# Solomon's six heuristics on his 56 instances. Each gets a few settings, and its best plan counts: by fewest routes,
# then least duration, then least distance. It needs `just data`.
version: 1
stages:
  - use: load
    path: ../../data/public/solomon/*.txt
  - use: fleet
    vehicles: unlimited
  - use: construct
    matrix:
      - {method: [i1, sweep], lambda: [1, 2], alpha: [[1, 0], [0, 1]], start: [farthest, deadline]}
      - {method: [i2], alpha: [[1, 0], [0.5, 0.5]], beta: [[1, 0], [0.5, 0.5]], start: [farthest, deadline, weighted]}
      - {method: [i3], alpha: [[0.5, 0.5, 0], [0.4, 0.4, 0.2], [0, 1, 0]], start: [farthest, deadline, weighted]}
      - {method: [nearest], alpha: [[0.4, 0.4, 0.2], [0, 1, 0], [0.5, 0.5, 0], [0.3, 0.3, 0.4]]}
      - {method: [savings], mu: [0.2, 1], alpha: [[1, 0]], max_wait: [null, 30, 60]}
  - use: best
    per: [instance, method]
    by: [routes, duration, distance]
  - use: compare
    id: overall
    title: All 56 instances
    by: method
    baseline: i1
    metric: [routes, duration, distance]
  - use: compare
    id: families
    title: By family
    note: R is random, C clustered and RC mixed. Series 1 has a short horizon and small vehicles, series 2 a long one and large ones.
    by: method
    baseline: i1
    within: family
    metric: [routes, duration, distance]
  - use: report
    title: Solomon's heuristics
  - use: export
    formats: [csv]
