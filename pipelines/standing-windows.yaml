# yaml-language-server: $schema=../schemas/pipeline.schema.json
#
# A wholesaler delivers to 60 shops on standing routes, each in an agreed window. Which windows are worth a phone call?
# report.html sets today's routes, new routes and new windows side by side. changes.csv has the calls of each plan.
version: 1
stages:
  - use: load
    path: ../data/wholesaler-shops.csv  # opening hours, and each shop's current window
    depot: {lat: 52.95, lon: -1.15}
    speed: 42                           # km/h
    keep: [Shop]
  - use: fleet
    capacity: 26                        # cages
    shift: [06:00, 17:00]
  - use: costs
    per_distance: 0.55
    per_time: 21/h
    per_vehicle: 70
  - use: scenarios
    path: ../data/wholesaler-orders.csv # 30 days, of which 10 are left out to try the windows on

  - use: routes
    path: ../data/wholesaler-routes.csv
    standing: true
  - use: assign
    from: scenarios
    width: own
    step: 15 min
    matrix:
      max_changes: [3, 6, 10, 20, 60]

  - use: report
    from: [routes, assign]
    title: Which windows should we renegotiate?
    currency: GBP
  - use: export
