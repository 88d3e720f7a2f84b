# yaml-language-server: $schema=../schemas/pipeline.schema.json
#
# A furniture carrier texts each customer a window the evening before. How narrow can it be, and hold 95% of the time?
# report.html sets widths against punctuality and cost. tomorrow.html and tomorrow/windows.csv have the windows to send.
version: 1
params:
  width: 1h                             # of the windows to send
  on_time: 95%
stages:
  - use: load
    path: ../data/furniture-orders.csv
    depot: {lat: 52.2, lon: 5.9}
    speed: 38                           # km/h, as the past routes were planned with
  - use: fleet
    capacity: 18
    shift: [07:30, 17:00]
  - use: costs
    per_distance: 0.45
    per_time: 42/h                      # a crew of two
    overtime: 21/h                      # on top of that
    per_vehicle: 90
  - use: uncertainty
    history: ../data/furniture-arrivals.csv
  - use: optimize
    on_time: 99%                        # for the customers with a window of their own, with room to wait for others
    iterations: 40000

  - use: promise
    id: options
    matrix:
      width: [narrowest, 2h, 90 min, 1h, 30 min]
      on_time: [90%, 95%]
  - use: report
    title: How narrow a window can we promise?
    currency: EUR

  - use: promise
    id: tomorrow
    from: optimize
    width: ${width}
    on_time: ${on_time}
    step: 15 min
  - use: simulate
  - use: report
    id: briefing
    file: tomorrow
    title: Tomorrow’s windows
    currency: EUR
  - use: export
    folder: tomorrow
