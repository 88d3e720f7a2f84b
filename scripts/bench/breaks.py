"""The race against VROOM, on drawn days with a lunch break. Times are whole seconds, and so are distances.

A plan costs its driving time and a sum for each van, since VROOM has no price for waiting.
"""

import importlib
import math
import random
import time
from collections import Counter
from dataclasses import dataclass, field
from typing import Any

from .instance import ROUNDINGS, Site
from .races import print_leads
from .rules import FACTOR
from .study import Study, install_peers, use

HOUR = 3600
SHIFT = 7 * HOUR, 21 * HOUR
LUNCH_SPAN = 12 * HOUR, 13 * HOUR
LUNCH = 45 * 60
SERVICE = 8 * 60
CAPACITY = 150
PER_VEHICLE = HOUR
TOLERANCE = 1e-6


@dataclass
class Route:
    depart: float = 0
    back: float = 0
    visits: list[tuple[int, float]] = field(default_factory=list)
    """Each as the index of its site and the start of its service."""
    breaks: list[tuple[float, float]] = field(default_factory=list)


def drawn_day(orders: int, seed: int) -> list[Site]:
    """The depot, then orders with slots of two hours in ten districts."""
    draws = random.Random(seed)
    districts = [(draws.uniform(-1500, 1500), draws.uniform(-1500, 1500)) for _ in range(10)]
    sites = [Site("0", 0, 0, offers=[(*SHIFT, 0)])]
    for number in range(1, orders + 1):
        x, y = (round(draws.gauss(middle, 250)) for middle in draws.choice(districts))
        opens = draws.randint(8, 17) * HOUR
        sites.append(Site(str(number), x, y, draws.randint(1, 9), SERVICE, [(opens, opens + 2 * HOUR, 0)]))
    return sites


def drive(one: Site, other: Site) -> int:
    return int(ROUNDINGS["nearest"](math.hypot(one.x - other.x, one.y - other.y)))


def price(sites: list[Site], plan: list[Route], whose: str) -> int:
    """The cost of a plan with its own times. It ends the run if the plan breaks a rule."""

    def require(holds: bool, fault: str) -> None:
        if not holds:
            raise SystemExit(f"{whose} plan is infeasible: {fault}")

    def in_order(*moments: float) -> bool:
        return all(early <= late + TOLERANCE for early, late in zip(moments, moments[1:], strict=False))

    served = sorted(index for route in plan for index, _ in route.visits)
    require(served == list(range(1, len(sites))), "not every order is served once")
    cost = PER_VEHICLE * len(plan)
    for route in plan:
        require(sum(sites[index].demand for index, _ in route.visits) <= CAPACITY, "a van is too full")
        require(in_order(SHIFT[0], route.depart, route.back, SHIFT[1]), "a route is outside the shift")
        exempt = in_order(LUNCH_SPAN[0], route.depart) or in_order(route.back, LUNCH_SPAN[1])
        lunched = any(in_order(LUNCH_SPAN[0], start, LUNCH_SPAN[1]) for start, _ in route.breaks)
        require(exempt or lunched, "a driver has no lunch")
        require(all(in_order(start + LUNCH, end) for start, end in route.breaks), "a lunch is too short")
        here, free, pending = sites[0], route.depart, sorted(route.breaks)
        for index, start in [*route.visits, (0, route.back)]:
            there, rest = sites[index], 0.0
            while pending and in_order(free, *pending[0], start):
                begins, ends = pending.pop(0)
                rest += ends - begins
            opens, closes, _ = there.offers[0]
            require(in_order(free + drive(here, there) + rest, start), f"no time to reach site {there.id}")
            require(in_order(opens, start, closes), f"site {there.id} is served outside its window")
            cost += drive(here, there)
            here, free = there, start + there.service
        require(not pending, "a lunch overlaps a service, or is outside its route")
    return cost


def vroom_plan(sites: list[Site]) -> tuple[list[Route], float]:
    """Its plan at its highest level of exploration, and the seconds of its search.

    VROOM's break is taken by every vehicle that has one, and ours only by a route that spans it. So VROOM gets a kind
    of van for each way to keep our rule: with the break, back by the span's close, or leaving once it has opened.
    """
    install_peers()
    vroom: Any = importlib.import_module("vroom")
    problem = vroom.Input()
    problem.set_durations_matrix("car", [[drive(one, other) for other in sites] for one in sites])
    lunch = vroom.Break(1, [vroom.TimeWindow(*LUNCH_SPAN)], LUNCH)
    kinds = [(SHIFT, [lunch]), ((SHIFT[0], LUNCH_SPAN[1]), []), ((LUNCH_SPAN[0], SHIFT[1]), [])]
    # Enough of each kind not to limit it, and no more, since idle vehicles slow it down.
    each = 3 + len(sites) // 25
    for number in range(len(kinds) * each):
        hours, breaks = kinds[number // each]
        terms = {"time_window": vroom.TimeWindow(*hours), "costs": vroom.VehicleCosts(fixed=PER_VEHICLE)}
        problem.add_vehicle(vroom.Vehicle(number, start=0, end=0, capacity=[CAPACITY], breaks=breaks, **terms))
    for index, site in enumerate(sites[1:], 1):
        windows, load = [vroom.TimeWindow(*site.offers[0][:2])], vroom.Amount([site.demand])
        problem.add_job(vroom.Job(index, index, default_service=site.service, delivery=load, time_windows=windows))
    began = time.perf_counter()
    solution = problem.solve(exploration_level=5, nb_threads=1)
    seconds = time.perf_counter() - began

    routes: dict[int, Route] = {}
    for step in solution.routes.itertuples():
        route, start = routes.setdefault(step.vehicle_id, Route()), step.arrival + step.waiting_time
        match step.type:
            case "start":
                route.depart = start
            case "job":
                route.visits.append((step.id, start))
            case "break":
                route.breaks.append((start, start + step.service))
            case "end":
                route.back = start
    if each in Counter(number // each for number in routes).values():
        print(f"VROOM used all {each} vans of one kind, so more might have helped it")
    return list(routes.values()), seconds


def our_plan(study: Study, sites: list[Site], seconds: float) -> list[Route]:
    table = study.folder / "day.csv"
    rows = [",".join(map(str, (s.id, s.x, s.y, s.demand, s.service, *s.offers[0][:2]))) for s in sites]
    table.write_text("\n".join(["id,x,y,demand,service,open,close", *rows]))
    stages = [
        use("load", path=str(table), rounding="nearest"),
        use("fleet", capacity=CAPACITY, shift=SHIFT, breaks=[{"duration": LUNCH, "between": LUNCH_SPAN}]),
        use("costs", per_vehicle=PER_VEHICLE),
        use("optimize", seconds=seconds),
        use("export", formats=["json"]),
    ]
    study.cold_seconds(study.write(stages), "--jobs", "1")
    return [
        Route(
            route["depart"],
            route["return"],
            [(int(stop["id"]), stop["start"]) for stop in route["stops"]],
            [(pause["start"], pause["end"]) for pause in route.get("breaks", [])],
        )
        for route in study.output("results.json")["cases"][0]["routes"]
    ]


def lunch(study: Study) -> None:
    for orders, days in [(100, 2)] if study.short else [(100, 5), (300, 3)]:
        leads, times = [], []
        for seed in range(1, days + 1):
            sites = drawn_day(orders, seed)
            theirs, seconds = vroom_plan(sites)
            ours = our_plan(study, sites, seconds / FACTOR)
            leads.append(1 - price(sites, ours, "our") / price(sites, theirs, "VROOM's"))
            times.append(seconds)
        usual = sum(times) / days
        print_leads(leads, f"{usual / FACTOR:.2f} s against {usual:.1f} s for {orders} orders")
