# yaml-language-server: $schema=../../schemas/pipeline.schema.json
#
# Jabali, Leus, Van Woensel and de Kok (2013), "Self-imposed time windows in vehicle routing problems": Tables 1 to 5.
# It needs `just data`.
version: 1
params:
  augerat_remark: >-
    The paper's Augerat tables do not follow from its stated settings (service 10, shift 200, overtime 2). Total work
    alone puts a lower bound above 16 of the 27 printed costs, such as 955.4 for A-n32-k5. They stand beside ours as
    printed, and nothing is tuned to them.
stages:
  # Augerat's instances, under the four penalty settings.
  - {use: load, id: augerat, path: ../../data/public/augerat/*.vrp}
  - {use: adjust, service: 10}
  - {use: fleet, vehicles: minimum, shift: [0, 200]}
  - {use: quote, width: 60}
  - {use: costs, id: terms, overtime: 2}
  - {use: disruptions, id: p5, tardiness: 5, labels: {penalties: P5}}
  - {use: adjust, id: longer, scale: 1.3, labels: {penalties: 1.3dist}}
  - {use: disruptions, id: p10, from: terms, tardiness: 10, labels: {penalties: P10}}
  - {use: disruptions, id: prop, from: terms, tardiness: demand, labels: {penalties: Prop}}

  - {use: construct, id: p5-start, from: p5, method: nearest}
  - {use: tabu, id: p5-search, matrix: &criteria {criterion: [c1, c2, c3]}}
  - use: compare
    id: table-1
    title: Table 1, the criteria on Augerat's instances
    note: ${augerat_remark} The 19.7 for A-n61-k9 is a misprint.
    by: criterion
    metric: cost
    reference: ../../data/published/jabali-2013-table-1.csv

  # Solomon's instances: each customer is quoted a window as wide as the one that it had.
  - use: load
    id: solomon
    path:
      - ../../data/public/solomon/R1??.txt
      - ../../data/public/solomon/C1??.txt
      - ../../data/public/solomon/RC1??.txt
  - {use: quote, width: own}
  - {use: adjust, windows: none, labels: {windows: self-imposed}}
  - {use: fleet, vehicles: minimum}
  - {use: costs, overtime: 2}
  - {use: disruptions, tardiness: 5}
  - {use: construct, method: nearest}
  - {use: tabu, matrix: *criteria}
  - use: compare
    id: table-2
    title: Table 2, the criteria on Solomon's instances
    by: criterion
    metric: cost
    reference: ../../data/published/jabali-2013-table-2.csv
  - {use: best, id: self-imposed}

  # The full procedure is the best of the three criteria.
  - {use: construct, id: other-starts, from: [p10, prop, longer], method: nearest}
  - {use: tabu, id: other-searches, matrix: *criteria}
  - {use: best, from: [table-1, other-searches], per: [instance, penalties]}
  - use: compare
    id: table-3
    title: Table 3, four penalty settings
    note: ${augerat_remark}
    by: penalties
    baseline: P5
    metric: [cost, penalty_ratio]
    reference: ../../data/published/jabali-2013-table-3.csv
  - use: compare
    id: table-4
    title: Table 4, the distance driven
    note: The paper gives percentages of the shortest possible distance. Its figures here are those times that distance.
    by: penalties
    baseline: P5
    metric: distance
    reference: ../../data/published/jabali-2013-table-4.csv

  - {use: routes, id: fixed, from: solomon, path: "../../data/public/solomon/{instance}.sol", labels: {windows: fixed}}
  - use: compare
    id: table-5
    from: [fixed, self-imposed]
    title: Table 5, self-imposed against fixed windows
    note: >-
      The fixed plans are today's best known, priced here with unrounded distances. They were found with distances cut
      to one decimal, so a few miss a window by a hair and count as infeasible. The paper lacks RC108.
    by: windows
    baseline: fixed
    metric: [distance, routes, penalty_ratio]
    reference: ../../data/published/jabali-2013-table-5.csv

  - use: report
    from: [table-4, table-5]
    title: Jabali et al. (2013), reproduced
    note: Tables 1 and 3 cannot agree, since their printed costs do not follow from the paper's stated settings.
  - {use: export, formats: [csv]}
