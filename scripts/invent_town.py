"""Writes data/harbour-town.osm.pbf and data/harbour-stops.csv: an invented town, far out at sea, and a day's orders."""

import csv
import math
import random
from itertools import pairwise
from pathlib import Path

import osmium

DATA = Path(__file__).resolve().parents[1] / "data"
ORIGIN_LON, ORIGIN_LAT = -25.0, 47.0
METRES_PER_DEGREE = 111_195
COLUMNS, ROWS, BLOCK = 30, 20, 190
RIVER_AFTER_COLUMN = 17
BRIDGE_ROWS = (1, 8, 15)
LAKE_COLUMNS, LAKE_ROWS = range(5, 8), range(10, 13)
PLACES = {
    "Old Harbour": ("town", (13, 2.5)),
    "Millbank": ("suburb", (22, 9.5)),
    "Lakeside": ("suburb", (6, 14)),
    "Westcliff": ("suburb", (3, 3.5)),
    "Highfield": ("suburb", (14, 17)),
}

Cell = tuple[float, float]
"""A column and a row of the street plan, before it is bent."""
Tags = dict[str, str]


def position(cell: Cell) -> tuple[float, float]:
    """Longitude and latitude. The plan is bent round a bay."""
    column, row = cell
    east = BLOCK * (column + 0.9 * math.sin(row / 3.1) + 0.25 * math.sin(column * 1.3 + row * 0.4))
    north = BLOCK * (row + 2.2 * math.sin(column / 7.5) + 0.25 * math.sin(row * 1.1 + column * 0.5))
    narrowing = math.cos(math.radians(ORIGIN_LAT))
    return ORIGIN_LON + east / METRES_PER_DEGREE / narrowing, ORIGIN_LAT + north / METRES_PER_DEGREE


class Town:
    def __init__(self) -> None:
        self.nodes: dict[Cell, int] = {}
        self.node_tags: dict[Cell, Tags] = {}
        self.ways: list[tuple[list[int], Tags]] = []

    def node(self, cell: Cell) -> int:
        return self.nodes.setdefault(cell, len(self.nodes) + 1)

    def way(self, cells: list[Cell], tags: Tags) -> None:
        """Halves each step, so that the way follows the bends of the plan."""
        halved = [cells[0]]
        for start, end in pairwise(cells):
            halved += [((start[0] + end[0]) / 2, (start[1] + end[1]) / 2), end]
        self.ways.append(([self.node(cell) for cell in halved], tags))

    def write(self, path: Path) -> None:
        with osmium.SimpleWriter(osmium.io.File(str(path), "pbf,add_metadata=false"), overwrite=True) as writer:
            for cell, number in self.nodes.items():
                tags = self.node_tags.get(cell, {})
                writer.add_node(osmium.osm.mutable.Node(id=number, location=position(cell), tags=tags))
            for number, (nodes, tags) in enumerate(self.ways, 1):
                writer.add_way(osmium.osm.mutable.Way(id=number, nodes=nodes, tags=tags))


def is_built_up(cell: Cell) -> bool:
    column, row = cell
    is_lake = column in LAKE_COLUMNS and row in LAKE_ROWS
    return not is_lake and math.hypot((column - 14.5) / 15.5, (row - 3) / 17) < 1


def street(start: Cell, end: Cell, rng: random.Random) -> Tags | None:
    """The tags of the street along one side of a block, if it has one."""
    column, row = start
    runs_east = end[1] == row
    if not (is_built_up(start) and is_built_up(end)):
        return None
    if (runs_east and row in BRIDGE_ROWS[:2]) or (not runs_east and column == 11):
        return {"highway": "primary", "maxspeed": "50"}
    if (runs_east and row in BRIDGE_ROWS) or (not runs_east and column in (3, 20, 25)):
        return {"highway": "tertiary"}
    if (runs_east and column == RIVER_AFTER_COLUMN) or rng.random() < 0.2:
        return None
    if not runs_east and 11 < column < 17 and row < 8:
        return {"highway": "residential", "oneway": "yes" if column % 2 else "-1"}
    return {"highway": "residential"}


def build(rng: random.Random) -> tuple[Town, list[Cell]]:
    """The town, and the middle of each of its streets of houses."""
    town = Town()
    addresses: list[Cell] = []
    for column in range(COLUMNS):
        for row in range(ROWS):
            for end in ((column + 1, row), (column, row + 1)):
                if tags := street((column, row), end, rng):
                    town.way([(column, row), end], tags)
                    if tags["highway"] == "residential":
                        addresses.append(((column + end[0]) / 2, (row + end[1]) / 2))
    town.way([(column, -0.6 + 0.2 * math.sin(column)) for column in range(-20, COLUMNS + 20)], {"natural": "coastline"})
    river = [(RIVER_AFTER_COLUMN + 0.5 + 0.15 * math.sin(row), row) for row in range(ROWS + 12, -2, -1)]
    banks = [(column - 0.15, row) for column, row in river] + [(column + 0.15, row) for column, row in river[::-1]]
    town.way([*river], {"waterway": "river"})
    town.way([*banks[:-1], banks[0]], {"natural": "water"})
    shore = [(6 + 1.5 * math.cos(step * math.pi / 8), 11 + 1.3 * math.sin(step * math.pi / 8)) for step in range(16)]
    town.way([*shore, shore[0]], {"natural": "water"})
    for name, (rank, cell) in PLACES.items():
        town.node(cell)
        town.node_tags[cell] = {"place": rank, "name": name}
    return town, addresses


def write_stops(path: Path, addresses: list[Cell], rng: random.Random) -> None:
    def coordinates(cell: Cell) -> list[str]:
        lon, lat = position(cell)
        return [f"{lat:.5f}", f"{lon:.5f}"]

    with path.open("w", newline="") as file:
        table = csv.writer(file, lineterminator="\n")
        table.writerow(["id", "lat", "lon", "demand", "open", "close", "service"])
        table.writerow(["Depot", *coordinates((11, 8.5)), 0, "07:30", "14:00", 0])
        for number, cell in enumerate(rng.sample(addresses, 48), 1):
            opens = rng.choice((8, 8, 9))
            window = [f"{opens:02}:00", f"{opens + 3:02}:00"]
            table.writerow([f"Order {number}", *coordinates(cell), rng.randint(2, 9), *window, 6])


def main() -> None:
    rng = random.Random(1)
    town, addresses = build(rng)
    town.write(DATA / "harbour-town.osm.pbf")
    write_stops(DATA / "harbour-stops.csv", addresses, rng)


if __name__ == "__main__":
    main()
