"""Races with several trips, skills and returns. PyVRP is the peer, and it checks and prices the plans of both sides."""

import importlib
import random
import warnings
from dataclasses import dataclass
from pathlib import Path
from statistics import mean
from typing import Any

from .instance import Instance, best_known, public, public_files
from .races import print_leads
from .study import Study, install_peers, use

FACTOR = 10
"""How many times our time the peer gets."""
FORBIDDEN = 10**8
"""The ticks of a leg that a vehicle may not drive, far beyond any horizon.

PyVRP's reader puts 2**44 there. Its first local search can then run for minutes, whatever the time limit.
"""


@dataclass(frozen=True)
class Rounding:
    ours: str
    theirs: str
    ticks: int
    """PyVRP's whole numbers in one unit of distance or time."""
    slack: float
    """The ticks by which PyVRP's rounding may lengthen a leg."""


TENTHS = Rounding("truncate1", "dimacs", 10, 0)
EXACT = Rounding("exact", "exact", 1000, 0.5)


class Entry:
    """One VRPLIB file, which each side reads for itself. Costs are in ticks, as in the published solutions."""

    def __init__(self, study: Study, path: Path, rounding: Rounding) -> None:
        install_peers()
        self.study, self.path, self.rounding = study, path, rounding
        self.pyvrp: Any = importlib.import_module("pyvrp")
        data = self.pyvrp.read(path, rounding.theirs)
        self.data = data.replace(
            distance_matrices=[matrix.clip(max=FORBIDDEN) for matrix in data.distance_matrices()],
            duration_matrices=[matrix.clip(max=FORBIDDEN) for matrix in data.duration_matrices()],
        )

    def ours(self, seconds: float) -> int:
        load = use("load", path=str(self.path), rounding=self.rounding.ours)
        stages = [load, use("optimize", seconds=seconds), use("export", formats=["json", "sol"])]
        self.study.cold_seconds(self.study.write(stages), "--jobs", "1")
        (file,) = self.study.folder.glob("out/sol/**/*.sol")
        plan = self.pyvrp.read_solution(file, self.data)
        late = any(route.time_warp() > self.rounding.slack * (route.num_clients() + 1) for route in plan.routes())
        if late or not plan.is_complete() or plan.has_excess_load() or plan.has_excess_distance():
            raise SystemExit(f"{self.path.stem}: PyVRP finds our plan infeasible")
        cost, claimed = int(plan.distance_cost()), self.study.output("results.json")["cases"][0]["totals"]["cost"]
        if abs(claimed * self.rounding.ticks / cost - 1) > 1e-4:
            raise SystemExit(f"{self.path.stem}: our plan costs {cost / self.rounding.ticks}, and we say {claimed}")
        return cost

    def theirs(self, seconds: float) -> int | None:
        """None if it finds no feasible plan."""
        stop = importlib.import_module("pyvrp.stop").MaxRuntime(seconds)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", importlib.import_module("pyvrp.exceptions").PenaltyBoundWarning)
            plan = self.pyvrp.solve(self.data, stop, seed=1, collect_stats=False).best
        return int(plan.distance_cost()) if plan.is_feasible() else None


def race(entries: list[Entry], seconds: float) -> list[tuple[Path, int, int]]:
    """Our cost and theirs, for the files on which both have a plan."""
    results = []
    for entry in entries:
        ours, theirs = entry.ours(seconds), entry.theirs(FACTOR * seconds)
        if theirs is None:
            print(f"{entry.path.stem} is left out: PyVRP found no feasible plan, and we did")
        else:
            results.append((entry.path, ours, theirs))
    if results:
        print_leads([1 - ours / theirs for _, ours, theirs in results], f"{seconds} s against {FACTOR * seconds} s")
    return results


def published(study: Study, folder: str, rounding: Rounding) -> list[Entry]:
    files = public_files(f"{folder}/*.vrp")
    entries = [Entry(study, path, rounding) for path in (files[::4] if study.short else files)]
    seconds = 0.3 if study.short else 2
    if results := race(entries, seconds):
        our_gap = mean(ours / best_known(path) - 1 for path, ours, _ in results)
        their_gap = mean(theirs / best_known(path) - 1 for path, _, theirs in results)
        print(f"above the best known: {our_gap:.2%} in {seconds} s; PyVRP {their_gap:.2%} in {FACTOR * seconds} s")
    return entries


def trips(study: Study) -> None:
    entries, seconds = published(study, "trips", TENTHS), 1 if study.short else 10
    gaps = [entry.ours(seconds) / best_known(entry.path) - 1 for entry in entries]
    print(f"above the best known in {seconds} s, on all {len(gaps)}: {mean(gaps):.2%}, and at most {max(gaps):.2%}")


def sites(study: Study) -> None:
    published(study, "sites", EXACT)


def with_pickups(instance: Instance, folder: Path) -> Path:
    """Two customers in three hand back up to three times the mean demand, so as much comes back as goes out.

    A vehicle holds eight mean demands, so that the load limits the routes of all of Solomon's families.
    """
    draws, places = random.Random(instance.path.stem), instance.sites
    usual = round(mean(site.demand for site in places[1:]))
    pickups = [0] + [draws.randint(1, 3 * usual) if draws.random() < 2 / 3 else 0 for _ in places[1:]]
    lines = [f"NAME: {instance.path.stem}", "TYPE: VRPSPDTW", "EDGE_WEIGHT_TYPE: EUC_2D", f"DIMENSION: {len(places)}"]
    lines += [f"VEHICLES: {len(places) // 2}", f"CAPACITY: {8 * usual}"]
    sections: dict[str, list[tuple[float, ...]]] = {
        "NODE_COORD": [(site.x, site.y) for site in places],
        "DEMAND": [(site.demand,) for site in places],
        "BACKHAUL": [(pickup,) for pickup in pickups],
        "TIME_WINDOW": [site.offers[0][:2] for site in places],
        "SERVICE_TIME": [(site.service,) for site in places],
    }
    for title, rows in sections.items():
        lines.append(f"{title}_SECTION")
        lines += [" ".join(f"{cell:g}" for cell in (number, *row)) for number, row in enumerate(rows, 1)]
    path = folder / f"{instance.path.stem}.vrp"
    path.write_text("\n".join([*lines, "DEPOT_SECTION", "1", "-1", "EOF", ""]))
    return path


def returns(study: Study) -> None:
    instances = public("solomon/*0[37].txt")[:: 4 if study.short else 1]
    race([Entry(study, with_pickups(one, study.folder), TENTHS) for one in instances], 0.3 if study.short else 1)
