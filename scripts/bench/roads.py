"""`roads` against OSRM: from an extract and nothing prepared, to a table of 1,000 by 1,000."""

import csv
import json
import math
import random
import shutil
import statistics
import subprocess
from dataclasses import dataclass
from pathlib import Path

import osmium

from .study import ROOT, Study, use

EXTRACT = ROOT / "data/public/roads/liechtenstein.osm.pbf"
STOPS = 1000
COLUMNS, ROWS = 5, 2
"""The larger network is so many copies of the extract."""
IDS_PER_COPY = 10**11
LINKS = 3
"""The roads that join each copy to each of its neighbours."""

Position = tuple[float, float]


@dataclass
class Landmarks:
    homes: list[Position]
    """Points of residential streets."""
    main_road_nodes: dict[int, Position]


def landmarks(extract: Path) -> Landmarks:
    found = Landmarks([], {})
    for way in osmium.FileProcessor(extract).with_locations().with_filter(osmium.filter.KeyFilter("highway")):
        if not isinstance(way, osmium.osm.Way):
            continue
        nodes = {node.ref: (node.lon, node.lat) for node in way.nodes if node.location.valid()}
        if way.tags["highway"] == "residential":
            found.homes.extend(nodes.values())
        elif way.tags["highway"] in ("primary", "secondary") and "oneway" not in way.tags:
            found.main_road_nodes.update(nodes)
    return found


def shifted(position: Position, copy: int) -> Position:
    """The extract is a little smaller than one step."""
    return position[0] + 0.2 * (copy % COLUMNS), position[1] + 0.3 * (copy // COLUMNS)


def write_copies(target: Path, main_road_nodes: list[int]) -> None:
    """All of the extract, many times, with main roads between drawn points of neighbouring copies."""
    copies = range(COLUMNS * ROWS)
    neighbours = [(copy, copy + 1) for copy in copies if (copy + 1) % COLUMNS]
    neighbours += [(copy, copy + COLUMNS) for copy in copies[:-COLUMNS]]
    rng = random.Random(1)
    with osmium.SimpleWriter(target) as writer:
        for copy in copies:
            for node in osmium.FileProcessor(EXTRACT, osmium.osm.NODE):
                assert isinstance(node, osmium.osm.Node)
                location = shifted((node.lon, node.lat), copy)
                writer.add_node(node.replace(id=node.id + copy * IDS_PER_COPY, location=location))
        for offset in (copy * IDS_PER_COPY for copy in copies):
            for way in osmium.FileProcessor(EXTRACT, osmium.osm.WAY):
                assert isinstance(way, osmium.osm.Way)
                writer.add_way(way.replace(id=way.id + offset, nodes=[node.ref + offset for node in way.nodes]))
        for number, pair in enumerate(neighbours * LINKS, len(copies) * IDS_PER_COPY):
            ends = [rng.choice(main_road_nodes) + copy * IDS_PER_COPY for copy in pair]
            writer.add_way(osmium.osm.mutable.Way(id=number, nodes=ends, tags={"highway": "primary"}))
        for offset in (copy * IDS_PER_COPY for copy in copies):
            for relation in osmium.FileProcessor(EXTRACT, osmium.osm.RELATION):
                assert isinstance(relation, osmium.osm.Relation)
                members = [(member.type, member.ref + offset, member.role) for member in relation.members]
                writer.add_relation(relation.replace(id=relation.id + offset, members=members))


def race(study: Study, name: str, extract: Path, points: list[Position]) -> None:
    stops = study.folder / "stops.csv"
    stops.write_text("id,lon,lat\n" + "".join(f"{row},{lon:.7f},{lat:.7f}\n" for row, (lon, lat) in enumerate(points)))
    stages = [use("load", path=str(stops)), use("roads", path=str(extract))]
    seconds = study.cold_seconds(study.write(stages))
    osrm = [ROOT / ".venv/osrm/bin/python", Path(__file__).with_name("osrm_table.py"), extract, stops]
    theirs = json.loads(subprocess.run(osrm, check=True, stdout=subprocess.PIPE).stdout)
    print(
        f"{name}: {seconds:.2f} s against OSRM's {theirs['seconds']:.2f} s: "
        f"{theirs['seconds'] / seconds:.1f} times as fast"
    )
    study.seconds(study.write([*stages, use("export", formats=["matrix"])]))
    with next((study.folder / "out/matrix").iterdir()).open() as file:
        rows = list(csv.DictReader(file))
    for ours, table, least, unit in (("km", "metres", 500, 1000), ("minutes", "durations", 60, 60)):
        cells = ((float(row[ours]), theirs[table][int(row["from"])][int(row["to"])]) for row in rows)
        ratios = [unit * own / other for own, other in cells if other and other > least]
        close = statistics.fmean(math.fabs(ratio - 1) < 0.1 for ratio in ratios)
        print(f"  {ours}: median ratio {statistics.median(ratios):.3f}, {close:.0%} within 10%", flush=True)


def against_osrm(study: Study) -> None:
    if not EXTRACT.exists():
        raise SystemExit(f"{EXTRACT} is missing: run `scripts/just data`")
    subprocess.run([ROOT / "scripts/setup", "osrm"], check=True)
    found = landmarks(EXTRACT)
    rng = random.Random(1)
    homes = rng.sample(found.homes, STOPS)
    # OSRM writes its files beside the extract.
    race(study, "Liechtenstein", Path(shutil.copy(EXTRACT, study.folder)), homes)
    larger = study.folder / "copies.osm.pbf"
    write_copies(larger, sorted(found.main_road_nodes))
    race(study, "ten copies of it", larger, [shifted(home, rng.randrange(COLUMNS * ROWS)) for home in homes])
