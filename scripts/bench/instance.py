"""A benchmark instance as the peers need it, read from the same file that slotwise reads."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from .study import ROOT, Stage, use

PUBLIC = ROOT / "data/public"
ROUNDINGS: dict[str, Callable[[float], float]] = {
    "exact": float,
    "nearest": lambda distance: math.floor(distance + 0.5),
    "truncate1": lambda distance: math.floor(10 * distance + 1e-9) / 10,
}


@dataclass
class Site:
    id: str
    x: float
    y: float
    demand: float = 0
    service: float = 0
    offers: list[tuple[float, float, float]] = field(default_factory=lambda: [(0, math.inf, 0)])
    """Each as open, close and price."""
    optional: bool = False


@dataclass
class Vehicles:
    count: int
    capacity: float
    shift: tuple[float, float]
    depot: int = 0
    per_distance: float = 1
    per_time: float = 0
    per_vehicle: float = 0
    overtime: float | None = None
    name: str = "vehicle"


@dataclass
class Instance:
    path: Path
    rounding: str
    sites: list[Site]
    fleet: list[Vehicles]
    depots: int = 1

    def load(self) -> Stage:
        return use("load", path=str(self.path), rounding=self.rounding)

    def distances(self) -> list[list[float]]:
        rounded = ROUNDINGS[self.rounding]
        return [[rounded(math.hypot(a.x - b.x, a.y - b.y)) for b in self.sites] for a in self.sites]

    def best_known(self) -> float:
        return best_known(self.path)


def best_known(path: Path) -> float:
    """The cost in the `.sol` file beside an instance."""
    return float(re.findall(r"Cost\W+([\d.]+)", path.with_suffix(".sol").read_text())[0])


def read(path: Path, rounding: str = "exact") -> Instance:
    """Solomon's format, or VRPLIB with coordinates and the depot first."""
    rows = [line.replace(":", " ").split() for line in path.read_text().splitlines() if line.strip()]
    if path.suffix == ".txt":
        (count, capacity), *table = ([float(cell) for cell in row] for row in rows if row[0].isdigit())
        sites = [Site(f"{k:.0f}", x, y, demand, service, [(a, b, 0)]) for k, x, y, demand, a, b, service in table]
        return Instance(path, rounding, sites, [Vehicles(int(count), capacity, sites[0].offers[0][:2])])
    head = {row[0]: row[-1] for row in rows}
    sites, section = [], ""
    for key, *values in rows:
        if not key.isdigit():
            section = key
        elif section == "NODE_COORD_SECTION":
            sites.append(Site(key, float(values[0]), float(values[1]), service=float(head.get("SERVICE_TIME", 0))))
        elif section == "DEMAND_SECTION":
            sites[int(key) - 1].demand = float(values[0])
        elif section == "TIME_WINDOW_SECTION":
            sites[int(key) - 1].offers = [(float(values[0]), float(values[1]), 0)]
    vehicles = Vehicles(int(head.get("VEHICLES", len(sites))), float(head["CAPACITY"]), sites[0].offers[0][:2])
    return Instance(path, rounding, sites, [vehicles])


def public(pattern: str, rounding: str = "exact") -> list[Instance]:
    return [read(path, rounding) for path in public_files(pattern)]


def public_files(pattern: str) -> list[Path]:
    if found := sorted(PUBLIC.glob(pattern)):
        return found
    raise SystemExit(f"there is no {pattern} in {PUBLIC}: run `just data` first")
