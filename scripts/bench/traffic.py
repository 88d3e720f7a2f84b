"""The race against KAYROS, with speeds that change over the day. A plan costs the total duration of its routes."""

import csv
import gzip
import importlib
import json
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise, permutations
from pathlib import Path
from statistics import mean
from typing import Any

from .instance import PUBLIC, public_files
from .races import print_leads
from .rules import FACTOR
from .study import Study, install_peers, use

DABIA = PUBLIC / "traffic/dabia.json.gz"
TOLERANCE = 1e-4
"""By how much a time may be late, or a stated cost wrong."""


@dataclass
class Route:
    depart: float
    customers: list[int]


@dataclass
class Plan:
    routes: list[Route]
    stated_cost: float


@dataclass
class Day:
    """Site 0 is the depot, and its window is the shift."""

    name: str
    vehicles: int
    capacity: int
    demands: list[int]
    windows: list[tuple[float, float]]
    services: list[float]
    distances: list[list[float]]
    classes: list[list[int]]
    periods: list[tuple[float, float]]
    speeds: list[list[float]]
    """For each class of leg, in each period."""
    best: Plan
    path: Path | None = None
    """The instance in KAYROS's format, if it is published so."""

    def arrival(self, here: int, there: int, now: float) -> float:
        """The speed changes on the way, as in Ichoua, Gendreau and Potvin (2003). The last one holds for ever."""
        ahead = self.distances[here][there]
        *speeds, last = self.speeds[self.classes[here][there]]
        for (_, end), speed in zip(self.periods[:-1], speeds, strict=True):
            reach = speed * (end - now)
            if reach >= ahead:
                return now + ahead / speed
            if reach > 0:
                now, ahead = end, ahead - reach
        return now + ahead / last


def price(day: Day, plan: Plan, whose: str) -> float:
    """The cost of a plan with its own departures. It ends the run if the plan breaks a rule or misstates its cost."""

    def require(holds: bool, fault: str) -> None:
        if not holds:
            raise SystemExit(f"{day.name}: {whose} plan is wrong: {fault}")

    served = sorted(customer for route in plan.routes for customer in route.customers)
    require(served == list(range(1, len(day.demands))), "not every customer is served once")
    require(len(plan.routes) <= day.vehicles, "it has too many routes")
    cost = 0.0
    for route in plan.routes:
        require(sum(day.demands[customer] for customer in route.customers) <= day.capacity, "a vehicle is too full")
        require(route.depart >= day.windows[0][0] - TOLERANCE, "a route leaves before the depot opens")
        now = route.depart
        for here, there in pairwise([0, *route.customers, 0]):
            opens, closes = day.windows[there]
            now = day.arrival(here, there, now)
            require(now <= closes + TOLERANCE, f"site {there} is reached too late")
            now = max(now, opens) + day.services[there]
        cost += now - route.depart
    require(abs(cost - plan.stated_cost) <= TOLERANCE, f"it costs {cost}, and is said to cost {plan.stated_cost}")
    return cost


def unpacked(path: Path) -> Any:
    with gzip.open(path) as file:
        return json.load(file)


def lera_day(path: Path) -> Day:
    facts = json.loads(path.read_text())
    name, points, profile = facts["instance_name"], facts["coordinates"], facts["td"]
    best = json.loads(path.with_name(f"{name}.bks.Duration.json").read_text())
    return Day(
        name=name,
        vehicles=facts["num_vehicles"],
        capacity=facts["vehicle_capacity"],
        demands=facts["demands"],
        windows=facts["time_windows"],
        services=facts["service_times"],
        distances=[[math.dist(one, other) for other in points] for one in points],
        classes=[[int(k) for k in row] for row in unpacked(path.parent / profile["categories_path"])["categories"]],
        periods=profile["time_periods"],
        speeds=profile["speeds"],
        best=Plan(list(map(Route, best["metadata"]["route_departure_times"], best["routes"])), best["cost"]),
        path=path,
    )


def dabia_day(facts: Any, optimum: Any) -> Day:
    """Routes end at a copy of the depot, and the legs to it have classes of their own."""
    sites = facts["end_depot"]

    def with_one_depot(matrix: list[list[Any]]) -> list[list[Any]]:
        return [[matrix[i][j if j or not i else sites] for j in range(sites)] for i in range(sites)]

    return Day(
        name=facts["instance_name"],
        vehicles=facts["vehicle_count"],
        capacity=facts["capacity"],
        demands=facts["demands"][:sites],
        windows=facts["time_windows"][:sites],
        services=facts["service_times"][:sites],
        distances=with_one_depot(facts["distances"]),
        classes=with_one_depot(facts["clusters"]),
        periods=facts["speed_zones"],
        speeds=facts["cluster_speeds"],
        best=Plan([Route(route["t0"], route["path"][1:-1]) for route in optimum["routes"]], optimum["value"]),
    )


def our_plan(study: Study, day: Day, seconds: float) -> Plan:
    def table(name: str, head: Sequence[object], rows: Iterable[Sequence[object]]) -> str:
        with (study.folder / name).open("w", newline="") as file:
            csv.writer(file).writerows([head, *rows])
        return file.name

    sites, names = range(len(day.demands)), [f"class{k}" for k in range(len(day.speeds))]
    stops = ([i, day.demands[i], day.services[i], *day.windows[i]] for i in sites)
    speeds = ([start, *(row[k] for row in day.speeds)] for k, (start, _) in enumerate(day.periods))
    stages = [
        use(
            "load",
            path=table("stops.csv", ["id", "demand", "service", "open", "close"], stops),
            distances=table("distances.csv", ["id", *sites], ([i, *day.distances[i]] for i in sites)),
        ),
        use("fleet", vehicles=day.vehicles, capacity=day.capacity),
        use("costs", per_distance=0, per_time=1),
        use(
            "traffic",
            speeds=table("speeds.csv", ["from", *names], speeds),
            classes=table("classes.csv", ["id", *sites], ([i, *(names[k] for k in day.classes[i])] for i in sites)),
        ),
        use("optimize", seconds=seconds),
        use("export", formats=["json"]),
    ]
    study.cold_seconds(study.write(stages), "--jobs", "1")
    case = study.output("results.json")["cases"][0]
    routes = [Route(route["depart"], [int(stop["id"]) for stop in route["stops"]]) for route in case["routes"]]
    return Plan(routes, case["totals"]["cost"])


def kayros_instance(day: Day) -> Any:
    """KAYROS reads a published file itself. Any other day is handed over as an arrival function for each leg."""
    install_peers()
    library: Any = importlib.import_module("mamut_routing_lib.td")
    if day.path:
        return library.load_td_instance(day.path, verify_sha256=False)
    sites, horizon = len(day.demands), (day.periods[0][0], day.periods[-1][1])
    arcs = {
        (i, j): library.build_arc_atf(day.periods, day.speeds[day.classes[i][j]], day.distances[i][j], horizon)
        for i, j in permutations(range(sites), 2)
    }
    instance = library.BenchmarkInstanceTDVRPTW(
        instance_name=day.name,
        instance_origin="Solomon1987",
        benchmark_name="Dabia2013",
        num_customers=sites - 1,
        num_vehicles=day.vehicles,
        vehicle_capacity=day.capacity,
        demands=day.demands,
        service_times=day.services,
        time_windows=day.windows,
        horizon=horizon,
        # The format requires these two, and the search reads neither.
        coordinates=[(0, 0)] * sites,
        td={"model": "atf-ndcpwlf", "atf_path": "unused"},
    )
    functions = library.InstanceATFs(day.name, "Dabia2013", horizon, sites - 1, arcs)
    return library.LoadedTDInstance(instance, functions, DABIA, None)


def kayros_plan(day: Day, seconds: float) -> Plan:
    """Its default search, which has one thread. Reading the instance is not counted in its time."""
    instance = kayros_instance(day)
    found = importlib.import_module("kayros").solve(instance, time_limit=seconds, seed=1)
    return Plan(list(map(Route, found.route_departures, found.routes)), found.duration)


def print_gaps(gaps: list[float], what: str) -> None:
    """A plan that beats the best known would hide the others' gaps in a plain mean."""
    print(*(f"{gap:+.2%}" for gap in gaps))
    print(f"{what}: {mean(gaps):+.2%} on average, and at most {max(gaps):+.2%}", end="")
    beaten = min(gaps) < -1e-6
    print(f"; {mean(max(gap, 0) for gap in gaps):+.2%} if a better plan counts as 0" if beaten else "", flush=True)


def compare(study: Study, days: list[Day], yardstick: str, seconds: float) -> None:
    """Our gaps in `seconds`, and then the race."""
    best = [price(day, day.best, "the published") for day in days]
    if study.short:
        days, best, seconds = days[::3], best[::3], seconds / 5
    sprint = 0.3 if study.short else 1

    def gaps(costs: Iterable[float]) -> list[float]:
        return [cost / known - 1 for cost, known in zip(costs, best, strict=True)]

    def ours(day: Day, limit: float) -> float:
        return price(day, our_plan(study, day, limit), "our")

    print(*(day.name for day in days))
    print_gaps(gaps(ours(day, seconds) for day in days), f"above {yardstick} in {seconds} s")
    pairs = [(ours(day, sprint), price(day, kayros_plan(day, FACTOR * sprint), "KAYROS's")) for day in days]
    print_gaps(gaps(cost for cost, _ in pairs), f"above {yardstick} in {sprint} s")
    print_gaps(gaps(cost for _, cost in pairs), f"KAYROS in {FACTOR * sprint} s")
    print_leads([1 - our / their for our, their in pairs], f"{sprint} s against {FACTOR * sprint} s")


def rush_hours(study: Study) -> None:
    compare(study, [lera_day(path) for path in public_files("traffic/*.vrp.json")], "the best known", 5)
    if DABIA.is_file():
        days = [dabia_day(entry["instance"], entry["solution"]) for entry in unpacked(DABIA).values()]
        compare(study, days, "the optimum", 2)
    else:
        print(f"Dabia's instances are left out: there is no {DABIA}")
