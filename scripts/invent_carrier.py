"""Writes data/furniture-orders.csv and data/furniture-arrivals.csv: an invented carrier's next day, and its last month.

The real days are slower than planned, and vary in ways that slotwise's model does not assume: drives are gamma
distributed, services triangular, and crews differ. The export has skipped stops, changes of order and times that were
logged hours late.
"""

import csv
import datetime
import math
import random
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

DATA = Path(__file__).resolve().parents[1] / "data"
DEPOT_LAT, DEPOT_LON = 52.2, 5.9
KM_PER_LAT, KM_PER_LON = 111.2, 68.2
MINUTES_PER_KM = 60 / 38
DEPARTURE = 7 * 60 + 30
VANS, DROPS = 7, 8
SERVICE_MINUTES = [15, 15, 20, 20, 25, 30, 45]
AFTERNOON = 12 * 60
FIRST_DAY, DAYS = datetime.date(2026, 11, 2), 30


@dataclass
class Drop:
    east: float
    north: float
    minutes: int


def clock(minutes: float) -> str:
    return f"{round(minutes) // 60:02}:{round(minutes) % 60:02}"


def sector(van: int, rng: random.Random) -> list[Drop]:
    """A van's drops, as a walk through its own part of the region."""
    angle = 2 * math.pi * (van + rng.random()) / VANS
    east, north = 16 * math.cos(angle), 16 * math.sin(angle)
    drops = []
    for _ in range(DROPS):
        east, north = east + rng.gauss(0, 7), north + rng.gauss(0, 7)
        drops.append(Drop(east, north, rng.choice(SERVICE_MINUTES)))
    return drops


def orders(rng: random.Random) -> Iterator[list[object]]:
    drops = [drop for van in range(VANS) for drop in sector(van, rng)]
    rng.shuffle(drops)
    for number, drop in enumerate(drops, 7101):
        window = rng.choices(["", "08:00 - 13:00", "12:00 - 17:00"], [8, 1, 1])[0]
        lat, lon = DEPOT_LAT + drop.north / KM_PER_LAT, DEPOT_LON + drop.east / KM_PER_LON
        yield [f"F{number}", f"{lat:.5f}", f"{lon:.5f}", rng.randint(8, 30) / 10, drop.minutes, window]


def arrivals(drops: list[Drop], pace: float, rng: random.Random) -> list[list[object]]:
    """The planned time, the actual one, the planned minutes and the opening of each row, in the order of driving."""
    planned_times, openings = [], []
    planned, here = float(DEPARTURE), (0.0, 0.0)
    for drop in drops:
        planned += MINUTES_PER_KM * math.dist(here, (drop.east, drop.north))
        opens = AFTERNOON if planned > AFTERNOON - 20 and rng.random() < 0.3 else 0
        planned = max(planned, opens)
        planned_times.append(planned)
        openings.append(opens)
        planned, here = planned + drop.minutes, (drop.east, drop.north)
    order = list(range(len(drops)))
    if rng.random() < 0.04:
        first = rng.randrange(len(drops) - 1)
        order[first : first + 2] = order[first + 1], order[first]
    now, here = DEPARTURE + rng.expovariate(1 / 6), (0.0, 0.0)
    rows: list[list[object]] = [[clock(DEPARTURE), clock(now), "", ""]]
    crew = rng.uniform(0.95, 1.05)
    for index in order:
        drop, opens = drops[index], openings[index]
        logged = "Skipped"
        if rng.random() > 0.01:
            drive = MINUTES_PER_KM * math.dist(here, (drop.east, drop.north))
            now += drive * pace * rng.gammavariate(18, 1 / 18)
            logged = clock(now + (rng.uniform(150, 300) if rng.random() < 0.004 else 0))
            now = max(now, opens) + drop.minutes * crew * rng.triangular(0.5, 1.9, 0.85)
            here = (drop.east, drop.north)
        rows.append([clock(planned_times[index]), logged, drop.minutes, clock(opens) if opens else ""])
    return rows


def month(rng: random.Random) -> Iterator[list[object]]:
    number = 5000
    for day in (FIRST_DAY + datetime.timedelta(offset) for offset in range(DAYS)):
        if day.weekday() == 6:
            continue
        pace = rng.uniform(0.98, 1.26)
        for van in range(VANS):
            for position, row in enumerate(arrivals(sector(van, rng), pace, rng)):
                number += bool(position)
                yield [f"{day:%d/%m/%Y}", f"Van {van + 1}", f"F{number}" if position else "Depot", *row]


def write(name: str, header: list[str], rows: Iterator[list[object]]) -> None:
    with (DATA / name).open("w", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows([header, *rows])


def main() -> None:
    rng = random.Random(1)
    header = ["Order No", "Latitude", "Longitude", "Volume (m3)", "Service Time (min)", "Delivery Window"]
    write("furniture-orders.csv", header, orders(rng))
    header = [
        "Date",
        "Vehicle",
        "Order No",
        "Planned Arrival",
        "Actual Arrival",
        "Planned Service (min)",
        "Window Start",
    ]
    write("furniture-arrivals.csv", header, month(rng))


if __name__ == "__main__":
    main()
