# yaml-language-server: $schema=../schemas/pipeline.schema.json
#
# A morning's deliveries on the streets of an invented town, which has three bridges and a one-way centre.
# For your own, download the region from OpenStreetMap as an `.osm.pbf` file: see docs/roads.md.
version: 1
stages:
  - use: load
    path: ../data/harbour-stops.csv
  - use: roads
    path: ../data/harbour-town.osm.pbf
    speeds: {residential: 20}         # km/h; the other classes of road keep their usual speeds
  - use: fleet
    capacity: 80
  - use: costs
    preset: van-0.5t
  - use: optimize
  - use: report
    title: Deliveries on the streets of Old Harbour
    currency: €
  - use: export
    formats: [json, csv, geojson]
