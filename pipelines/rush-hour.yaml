# yaml-language-server: $schema=../schemas/pipeline.schema.json
#
# A grocer's town has two rush hours. What do they cost, and what happens to routes that were planned without them?
# report.html has the first answer, and ignored.html the second.
version: 1
params:
  rush_hours: {"07:30": 0.6, "09:30": 1, "16:30": 0.65, "18:30": 1}   # factors on the speed, from each moment on
stages:
  - use: load
    path: ../data/grocer-week.csv
    depot: {lat: 52.49, lon: 5.38}
    day: Delivery Date
    columns: {id: Order No, window: Delivery Slot, price: Delivery Fee, demand: Totes}
    ignore: [Customer No, Postcode, Channel]
    speed: 28                           # km/h on free roads
  - use: adjust
    service: 8 min
  - use: fleet
    capacity: 60
    shift: [07:00, 22:00]
    max_duration: 9h
  - use: costs
    id: terms
    per_distance: 0.35
    per_time: 16/h
    per_vehicle: 45

  # Routes that know the traffic, against routes on free roads.
  - {use: traffic, id: free, speeds: {}, labels: {traffic: free-flowing}}
  - {use: traffic, id: slow, from: terms, speeds: "${rush_hours}", labels: {traffic: rush-hour}}
  - use: optimize
    from: [free, slow]
    iterations: 15000
  - use: crosscheck
  - use: compare
    title: What the rush hours cost
    by: traffic
    baseline: free-flowing
    metric: [cost_per_stop, routes]
  - use: report
    title: What the rush hours cost
    currency: £
  - use: export

  # Routes for free roads, driven through the traffic.
  - use: optimize
    id: unaware
    from: terms
    iterations: 15000
  - use: traffic
    id: driven
    speeds: "${rush_hours}"
  - use: simulate
    runs: 2000
  - use: report
    id: ignored
    file: ignored
    title: Routes that ignore the rush hours
    currency: £
