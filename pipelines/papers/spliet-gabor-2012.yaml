# yaml-language-server: $schema=../../schemas/pipeline.schema.json
#
# Spliet and Gabor (2012), "The Time Window Assignment Vehicle Routing Problem": Tables 1 to 7, and Figures 2 and 3.
# Their random instances were not published, so these are new draws. Table 6 needs `just data`.
#
# report.html has the bounds and gaps, which are the same on any machine. times.html and iterations.html have run
# times, which mean most with `--jobs 1`. docs/papers.md has a command for a small version.
version: 1
params:
  draws: [1, 2, 3, 4, 5]                # the paper has 25 for Tables 1 and 2, and 5 for the others
  customers: [10, 15, 25, 35, 50]       # Table 1
  scenarios: [2, 5, 10, 25, 50, 100]    # Table 2
  figure_scenarios: [25, 100]           # Figures 2 and 3
  seconds: 10                           # for each proof, where the paper allows five days
  machine: The published times are from one core of a 3.2 GHz Pentium with CPLEX 12.3.
  stopped: Ours stop after ${seconds} seconds, and a gap above 0 means that some were not proven by then.
stages:
  # Column generation, by the number of customers.
  - {use: generate, id: sizes, recipe: retail, matrix: {customers: "${customers}", seed: "${draws}"}}
  - {use: scenarios, id: ten-days, count: 10, fresh: 0}
  - &cga1
    use: assign
    id: sizes-cga1
    width: 2
    method: bound
    columns: cga1
    labels: {algorithm: cga1}
    matrix: {cycles: [allow, no-2-cycles]}
  - &cga2 {<<: *cga1, id: sizes-cga2, from: ten-days, columns: cga2, labels: {algorithm: cga2}}
  - use: compare
    id: table-1-bounds
    title: Table 1, the LP value
    note: Both are means over draws of one recipe, so they agree only roughly.
    by: cycles
    baseline: allow
    within: customers
    metric: bound
    reference: ../../data/published/spliet-gabor-2012-table-1-bounds.csv
  - &times
    use: compare
    id: table-1
    from: [sizes-cga1, sizes-cga2]
    title: Table 1, CGA1 against CGA2 with 10 scenarios
    by: algorithm
    baseline: cga1
    within: cycles
    metric: [seconds, lp_seconds, pricing_seconds, columns]
    reference: ../../data/published/spliet-gabor-2012-table-1.csv

  # By the number of scenarios.
  - {use: generate, id: fifteen, recipe: retail, customers: 15, matrix: {seed: "${draws}"}}
  - {use: scenarios, id: counts, fresh: 0, matrix: {count: "${scenarios}"}}
  - {<<: *cga1, id: counts-cga1}
  - {<<: *cga2, id: counts-cga2, from: counts}
  - <<: *times
    id: table-2
    from: [counts-cga1, counts-cga2]
    title: Table 2, CGA1 against CGA2 with 15 customers
    note: The count is that of the scenarios.
    reference: ../../data/published/spliet-gabor-2012-table-2.csv

  # By iteration.
  - {use: generate, id: one, recipe: retail, customers: 15}
  - {use: scenarios, id: many-days, fresh: 0, matrix: {count: "${figure_scenarios}"}}
  - {<<: *cga1, id: figures-cga1}
  - {<<: *cga2, id: figures-cga2, from: many-days}
  - use: compare
    id: figures
    from: [figures-cga1, figures-cga2]
    title: CGA1 against CGA2 on one instance
    by: algorithm
    metric: [seconds, lp_seconds, pricing_seconds]
  - {use: report, id: iterations, file: iterations, title: "Spliet and Gabor (2012), Figures 2 and 3"}

  # Branch and price with 8 customers, four ways, and slotwise's own proof.
  - {use: generate, id: eight, recipe: retail, customers: 8, matrix: {seed: "${draws}"}}
  - {use: scenarios, id: eight-days, count: 3, fresh: 0}
  - &branch
    use: assign
    id: arcs
    from: eight-days
    width: 2
    method: branch-and-price
    seconds: ${seconds}
    labels: {proof: arcs}
  - {<<: *branch, id: two-cycles, cycles: allow, labels: {proof: 2-cycles}}
  - {<<: *branch, id: always, window_threshold: 0, labels: {proof: windows-0}}
  - {<<: *branch, id: half, window_threshold: 0.5, labels: {proof: windows-0.5}}
  - {<<: *branch, id: own, method: exact, labels: {proof: exact}}
  - use: compare
    id: table-3
    from: [two-cycles, always, half, arcs, own]
    title: Table 3, ways to branch with 8 customers
    note: >-
      The paper's choice, arcs, branches on arcs alone. 2-cycles does the same with the weaker bound, and windows-0
      and windows-0.5 also branch on windows, at that threshold. A published time is the mean over the instances that
      the paper proved: 5 of 5 for arcs and windows-0.5, 4 for 2-cycles and 3 for windows-0. ${stopped}
    by: proof
    baseline: arcs
    metric: [seconds, gap_percent]
    reference: ../../data/published/spliet-gabor-2012-table-3.csv

  - {use: generate, id: nine, recipe: retail, customers: 9, matrix: {seed: "${draws}"}}
  - {use: scenarios, id: nine-days, count: 3, fresh: 0}
  - &both
    use: assign
    id: nine-proofs
    width: 2
    seconds: ${seconds}
    labels: {table: 4}
    matrix: {method: [branch-and-price, exact]}
  - {<<: *both, id: wide-proofs, from: eight-days, width: 6, labels: {table: 5}}
  - use: compare
    id: tables-4-5
    from: [nine-proofs, wide-proofs]
    title: Tables 4 and 5, 9 customers, and 8 with windows of 6 hours
    note: A published time is the mean over the instances that the paper proved, 4 of 5 in Table 4. ${stopped}
    by: method
    baseline: branch-and-price
    within: table
    metric: [seconds, gap_percent]
    reference: ../../data/published/spliet-gabor-2012-tables-4-5.csv

  - {use: load, id: consistent, path: ../../data/public/convrp/*.vrp}
  - {<<: *both, id: consistent-proofs, width: 5, labels: {table: 6}}
  - use: compare
    id: table-6
    title: Table 6, the ConVRP instances
    note: >-
      We take the paper's instances 11 to 20 to be these files in order. It could not prove three of them in five days.
      ${stopped}
    by: method
    baseline: branch-and-price
    metric: [seconds, gap_percent]
    reference: ../../data/published/spliet-gabor-2012-table-6.csv

  # The LP values against the optimum.
  - {use: assign, id: drawn-lp, from: [eight-days, nine-days], width: 2, method: bound, matrix: &cycles {cycles: [allow, no-2-cycles]}}
  - {use: assign, id: drawn-optimum, from: [eight-days, nine-days], width: 2, method: exact, labels: {cycles: optimum}}
  - {use: assign, id: consistent-lp, from: consistent, width: 5, method: bound, matrix: *cycles}
  - {use: assign, id: consistent-optimum, from: consistent, width: 5, method: exact, labels: {cycles: optimum}}
  - use: compare
    id: table-7
    from: [drawn-optimum, consistent-optimum, drawn-lp, consistent-lp]
    title: Table 7, the LP value against the optimum
    note: >-
      Over the 16 instances that it proved, the paper finds a mean gap of 10.2% where 2-cycles are allowed, and of 3.6%
      where they are not.
    by: cycles
    baseline: optimum
    within: family
    metric: bound
  - {use: compare, id: gaps, title: "Table 7, instance by instance", by: cycles, baseline: optimum, within: instance, metric: bound}

  - use: report
    id: times
    from: [table-1, table-2, table-3, tables-4-5, table-6]
    file: times
    title: Spliet and Gabor (2012), run times
    note: >-
      ${machine} Ours are on other draws, and our proofs start from the plan of a search and stop after ${seconds}
      seconds, done or not. So the ratios are rough, those of Tables 3 to 5 most of all.
  - {use: report, from: [table-1-bounds, gaps], title: "Spliet and Gabor (2012), reproduced"}
  - {use: export, formats: [csv]}
