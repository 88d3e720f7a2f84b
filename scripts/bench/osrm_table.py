"""Usage: python osrm_table.py EXTRACT STOPS. Prints OSRM's tables by car, and the seconds that all its steps took."""

import csv
import json
import subprocess
import sys
import time
from pathlib import Path

import osrm  # type: ignore[import-not-found]


def main(extract: str, stops: str) -> None:
    with open(stops) as file:
        points = [(float(row["lon"]), float(row["lat"])) for row in csv.DictReader(file)]
    package = Path(osrm.__file__).parent
    prepared = extract.removesuffix(".osm.pbf") + ".osrm"
    began = time.perf_counter()
    for step in (["osrm-extract", "-p", package / "share/profiles/car.lua", extract], ["osrm-contract", prepared]):
        subprocess.run([package / "bin" / str(step[0]), *map(str, step[1:])], check=True, stdout=subprocess.DEVNULL)
    engine = osrm.OSRM(storage_config=prepared, algorithm="CH", use_shared_memory=False)
    table = engine.Table(osrm.TableParameters(coordinates=points, annotations=["duration", "distance"]))
    seconds = time.perf_counter() - began
    metres, durations = ([list(row) for row in table[name]] for name in ("distances", "durations"))
    json.dump({"seconds": seconds, "metres": metres, "durations": durations}, sys.stdout)


if __name__ == "__main__":
    main(*sys.argv[1:])
