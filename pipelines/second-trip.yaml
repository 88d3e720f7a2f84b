# yaml-language-server: $schema=../schemas/pipeline.schema.json
#
# A grocer's small vans are soon full, and their drivers take a break. How many vans do we save if they go out twice,
# and does that change what one-hour slots cost? `routes` counts the vans with a driver that are paid for the day.
# `vehicles_at_once` is fewer, since a van that is back by noon could go out again with another driver.
version: 1
stages:
  - use: load
    path: ../data/grocer-week.csv
    depot: {lat: 52.49, lon: 5.38}
    day: Delivery Date
    columns: {id: Order No, window: Delivery Slot, price: Delivery Fee, demand: Totes}
    ignore: [Customer No, Postcode, Channel]
    speed: 24
  - use: adjust
    service: 8 min
    matrix: {width: [1h, 3h]}           # each slot keeps its middle
  - use: fleet
    capacity: 30                        # for each trip
    shift: [07:30, 21:00]
    max_duration: 9h                    # for the driver's day
    reload: 20 min
    breaks:
      - {duration: 30 min, after: 4.5h}
    matrix: {max_trips: [1, 2]}
  - use: costs
    per_distance: 0.35
    per_time: 16/h                      # breaks and reloads are paid
    per_vehicle: 45                     # for a van and its driver, however often they go out
  - use: optimize
    iterations: 10000
  - use: crosscheck                     # each case tries the routes of the others, day by day
  - use: compare
    title: What a second trip saves
    by: max_trips
    baseline: 1
    within: width
    metric: [cost_per_stop, routes, vehicles_at_once]
  - use: compare
    title: What one-hour slots cost
    by: width
    baseline: 3h
    within: max_trips
    metric: [cost_per_stop, routes]
  - use: report
    title: What a second trip saves
    currency: £
  - use: export
