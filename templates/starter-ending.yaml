  - use: costs
    per_distance: 1         # `slotwise stages costs` lists the other rates, and presets for vans and lorries
  - use: optimize
  - use: schedule
  - use: report
  - use: export
