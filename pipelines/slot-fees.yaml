# yaml-language-server: $schema=../schemas/pipeline.schema.json
#
# A grocer's vans are full in the evening. What would it earn with another fee for each slot, or with fees that follow the
# cost of each request? fees/ in the output has the best fixed fees, as tables that `slots` reads back.
version: 1
params:
  base: 1.5                 # with free slots and room for all, 82% of the requests would book
  fee_range: [0, 8]
  # How much a fee deters is an assumption, which no export can tell. So the study tries two, and its answer should hold for both.
  weak: -0.08
  strong: -0.25
stages:
  - use: load
    path: ../data/grocer-requests.csv
    depot: {lat: 52.49, lon: 5.38}
    day: Delivery Date
    columns: {id: Order No, window: Slot, demand: Totes, price: Margin}   # the margin on the goods
    keep: District
    speed: 26
  - use: adjust
    service: 8 min
  - use: fleet
    vehicles: 3
    capacity: 220
    shift: [07:00, 21:00]
  - use: costs
    per_distance: 0.35
    per_time: 16/h
  - use: slots
    width: 2h
    between: [08:00, 20:00]
    fee: 4
    appeal: from-orders

  - use: book
    id: flat
    base: ${base}
    matrix: {fee_weight: ["${weak}", "${strong}"]}
    labels: {pricing: flat}
  # One high fee for all, to tell what comes of charging more from what comes of charging differently.
  - {use: slots, id: dearer, from: costs, width: 2h, between: [08:00, 20:00], fee: 8, appeal: from-orders}
  - use: book
    id: flat-high
    base: ${base}
    matrix: {fee_weight: ["${weak}", "${strong}"]}
    labels: {pricing: flat and high}
  - use: book
    id: by-cost
    from: slots
    base: ${base}
    fees: by-cost
    fee_range: ${fee_range}
    matrix: {fee_weight: ["${weak}", "${strong}"]}
    labels: {pricing: by cost}
  - use: fees
    from: slots
    base: ${base}
    fee_range: ${fee_range}
    matrix: {fee_weight: ["${weak}", "${strong}"]}
    labels: {pricing: by slot}
  - use: book
    id: by-slot             # its customers choose as those that the fees were fitted to

  - use: optimize
    from: [flat, flat-high, by-slot, by-cost]
    iterations: 10000
  - use: compare
    by: pricing
    within: fee_weight
    baseline: flat
    metric: [contribution, booked_percent, mean_fee]
  - use: report
    title: What to charge for a slot
  - use: export
