"""Everyday variation: the simulation against NumPy, and planning for a service level against padding all times."""

import importlib
import math
import random
import time
from statistics import mean
from typing import Any

from .study import Stage, Study, install_peers, use

SPREADS = {"travel": 0.25, "service": 0.3, "day": 0.1}
UNCERTAIN = use("uncertainty", **SPREADS)
EXPORT = use("export", formats=["json"])
SERVICE = 8
ON_TIME = 0.95
Place = tuple[float, float]


def write_day(study: Study, orders: int, seed: int) -> tuple[list[Stage], dict[str, Place]]:
    """A grocer's orders in one-hour slots, around twelve districts. Coordinates are in minutes of driving."""
    rng = random.Random(seed)
    districts = [(rng.gauss(0, 14), rng.gauss(10, 14)) for _ in range(12)]
    places = {"depot": (0.0, 0.0)}
    rows = ["id,x,y,demand,open,close,service", "depot,0,0,0,360,1380,0"]
    for number in range(orders):
        east, north = (round(rng.gauss(centre, 2), 2) for centre in rng.choice(districts))
        opens = 60 * rng.randint(8, 20)
        places[f"o{number}"] = (east, north)
        rows.append(f"o{number},{east},{north},{rng.randint(2, 9)},{opens},{opens + 60},{SERVICE}")
    (study.folder / "day.csv").write_text("\n".join(rows))
    costs = use("costs", per_distance=0.09, per_time=0.28, per_vehicle=45)
    return [use("load", path="day.csv"), use("fleet", capacity=100), costs], places


def run(study: Study, stages: list[Stage], timed: str) -> tuple[Any, float]:
    """The case, and the seconds of one stage on one thread."""
    study.forget()
    study.seconds(study.write([*stages, EXPORT]), "--jobs", "1")
    seconds = sum(task["seconds"] for task in study.output("run.json")["tasks"] if task["stage"] == timed)
    return study.output("results.json")["cases"][0], seconds


class NumpyDays:
    """Drives routes as slotwise does, with a vector of days. It shares no code and no draws with slotwise."""

    def __init__(self, places: dict[str, Place], days: int, pooled: bool = False) -> None:
        self.np = importlib.import_module("numpy")
        self.rng = self.np.random.default_rng(1)
        self.places, self.days = places, days
        pools = {name: self.lognormal(name, 4 * days).astype("float32") for name in SPREADS}
        self.pools = pools if pooled else None

    def lognormal(self, name: str, count: int) -> Any:
        sigma = math.sqrt(math.log1p(SPREADS[name] ** 2))
        return self.rng.lognormal(-(sigma**2) / 2, sigma, count)

    def factors(self, name: str) -> Any:
        if self.pools is None:
            return self.lognormal(name, self.days)
        first = self.rng.integers(3 * self.days)
        return self.pools[name][first : first + self.days]

    def drive(self, case: Any) -> tuple[list[float], float]:
        """Each customer's share of days on time, and the mean time worked."""
        windows = {customer["id"]: customer["offers"][0] for customer in case["customers"]}
        day, on_time, worked = self.factors("day"), [], 0.0
        for route in case["routes"]:
            here, now = self.places["depot"], route["depart"]
            for stop in route["stops"]:
                there, window = self.places[stop["id"]], windows[stop["id"]]
                now = self.np.maximum(now + math.dist(here, there) * day * self.factors("travel"), window["open"])
                on_time.append(self.np.count_nonzero(now <= window["close"]) / self.days)
                here, now = there, now + SERVICE * self.factors("service")
            now = now + math.dist(here, self.places["depot"]) * day * self.factors("travel")
            worked += float(now.mean()) - route["depart"]
        return on_time, worked


def simulation(study: Study) -> None:
    install_peers()
    stages, places = write_day(study, 1000, 1)
    stages += [use("optimize", iterations=20_000), UNCERTAIN]
    case, ours = run(study, [*stages, use("simulate", runs=10_000)], "simulate")
    print(f"1,000 stops on 10,000 days: {1000 * ours:.0f} ms, and {case['simulation']['on_time']:.1%} on time")
    for name, pooled in (("drawing each factor", False), ("reading a pool as we do", True)):
        days = NumpyDays(places, 10_000, pooled)
        began = time.perf_counter()
        on_time, _ = days.drive(case)
        seconds = time.perf_counter() - began
        print(f"NumPy, {name}: {1000 * seconds:.0f} ms, {seconds / ours:.1f} times ours, {mean(on_time):.1%} on time")
    _, seconds = run(study, [*stages, use("promise")], "promise")
    print(f"promise on twice 100,000 days: {seconds:.2f} s")


def judged(case: Any, places: dict[str, Place]) -> tuple[float, float]:
    """The cost of an average day, and the chance of the least punctual customer."""
    on_time, worked = NumpyDays(places, 40_000).drive(case)
    return case["totals"]["distance_cost"] + case["totals"]["vehicle_cost"] + 0.28 * worked, min(on_time)


def least_padding(study: Study, stages: list[Stage], places: dict[str, Place]) -> tuple[float, float] | None:
    """The least factor on all times, in steps of 0.05, whose plan gives the service to within luck, and its cost."""
    for step in range(2, 30):
        factor = 1 + 0.05 * step
        slow = [stages[0] | {"speed": 60 / factor}, *stages[1:], use("adjust", service=SERVICE * factor)]
        cost, least = judged(run(study, [*slow, use("optimize")], "optimize")[0], places)
        if least >= ON_TIME - 0.003:
            return factor, cost
    return None


def service_level(study: Study) -> None:
    install_peers()
    for orders, seed in [(100, 1), (100, 2), (100, 3), (100, 4), (300, 5)]:
        stages, places = write_day(study, orders, seed)
        usual, usual_seconds = run(study, [*stages, use("optimize")], "optimize")
        ours, seconds = run(study, [*stages, UNCERTAIN, use("optimize", on_time=ON_TIME)], "optimize")
        (usual_cost, usual_least), (cost, least) = judged(usual, places), judged(ours, places)
        print(f"{orders} orders: worst customer {least:.1%} against {usual_least:.0%}", end=", ")
        print(f"{cost / usual_cost - 1:.1%} dearer, in {seconds / usual_seconds:.1f} times the time", end="; ")
        padded = least_padding(study, stages, places)
        print(f"{1 - cost / padded[1]:.1%} cheaper than padding by {padded[0]:.2f}" if padded else "no padding will do")
