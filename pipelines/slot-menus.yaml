# yaml-language-server: $schema=../schemas/pipeline.schema.json
#
# Which slots should a grocer offer? Each menu gets the same orders, from one export.
version: 1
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
    capacity: 100
    shift: [07:00, 21:00]
  - use: costs
    id: terms
    per_distance: 0.35
    per_time: 16/h
    per_vehicle: 45

  - {use: slots, id: hourly, width: 1h, between: [08:00, 20:00], labels: {menu: 1-hour}}
  - {use: slots, id: two, from: terms, width: 2h, between: [08:00, 20:00], labels: {menu: 2-hour}}
  - {use: slots, id: overlapping, from: terms, width: 2h, every: 1h, between: [08:00, 20:00], labels: {menu: overlapping}}
  - {use: slots, id: four, from: terms, width: 4h, between: [08:00, 20:00], labels: {menu: 4-hour}}
  # One-hour slots, of which the two villages get only four.
  - {use: slots, id: villages, from: terms, path: ../data/grocer-slots.csv, labels: {menu: fewer in the villages}}

  - use: optimize
    from: [hourly, two, overlapping, four, villages]
    iterations: 60000
  - use: crosscheck
  - use: compare
    by: menu
    baseline: 1-hour
    metric: [cost_per_stop, vehicles_at_once]
  - use: report
    title: Which slots to offer
  - use: export
