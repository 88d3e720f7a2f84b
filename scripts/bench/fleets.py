"""Races on real fleets. The instances are public ones with vehicle types, depots or prices added by a fixed rule."""

import random
from collections.abc import Callable
from dataclasses import replace

from .instance import Instance, Site, public
from .peers import pyvrp_routes
from .races import Race
from .study import Stage, Study, use

SIZES = {"small": (0.25, 0.3, 0.8), "medium": (0.5, 0.7, 1.0), "large": (1.0, 1.6, 1.3)}
"""Each type's share of the capacity, its cost in round trips to an average customer, and its rate for distance."""


def described(study: Study, instance: Instance) -> list[Stage]:
    """The stages that give slotwise the same problem."""
    rows = ["id,x,y,demand,service,open,close,price,optional"]
    for site in instance.sites:
        opens, closes, price = site.offers[0]
        cells = site.id, site.x, site.y, site.demand, site.service, opens, closes, price, site.optional
        rows.append(",".join("" if cell == float("inf") else str(cell) for cell in cells))
    table = study.folder / f"{instance.path.stem}.csv"
    table.write_text("\n".join(rows))
    kept = "name", "count", "capacity", "per_distance", "per_vehicle"
    types = [
        {key: vars(kind)[key] for key in kept} | {"start": instance.sites[kind.depot].id} for kind in instance.fleet
    ]
    depots = [site.id for site in instance.sites[: instance.depots]]
    return [use("load", path=str(table), rounding=instance.rounding, depot=depots), use("fleet", types=types)]


def race(study: Study, change: Callable[[Instance], None]) -> None:
    instances = public("solomon/*0[15].txt", "truncate1")[::2] + public("x/X-n[12]??-*.vrp", "nearest")[:3]
    for instance in instances:
        change(instance)
    Race(study, 1, 5).leads([(described(study, instance), instance, pyvrp_routes) for instance in instances])


def round_trip(instance: Instance) -> float:
    return 2 * sum(instance.distances()[0]) / (len(instance.sites) - 1)


def mixed(study: Study) -> None:
    def change(instance: Instance) -> None:
        (old,), trip, count = instance.fleet, round_trip(instance), len(instance.sites)
        instance.fleet = [
            replace(
                old,
                name=name,
                count=count,
                capacity=size * old.capacity,
                per_vehicle=round(trips * trip),
                per_distance=rate,
            )
            for name, (size, trips, rate) in SIZES.items()
        ]

    race(study, change)


def depots(study: Study) -> None:
    def change(instance: Instance) -> None:
        (old,), hours = instance.fleet, instance.sites[0].offers
        xs, ys = sorted(site.x for site in instance.sites), sorted(site.y for site in instance.sites)
        quartiles = [(xs[i * len(xs) // 4], ys[j * len(ys) // 4]) for i, j in ((1, 1), (3, 1), (2, 3))]
        instance.sites[1:1] = [Site(f"depot-{k}", x, y, offers=hours) for k, (x, y) in enumerate(quartiles)]
        instance.depots = 4
        instance.fleet = [replace(old, name=f"at-{depot}", depot=depot) for depot in range(4)]

    race(study, change)


def prizes(study: Study) -> None:
    def change(instance: Instance) -> None:
        draws, trip, (vehicles,) = random.Random(1), round_trip(instance), instance.fleet
        for site in instance.sites[1:]:
            price = round(draws.uniform(0, 2) * trip * (0.15 + 1.2 * site.demand / vehicles.capacity))
            site.optional, site.offers = True, [(*site.offers[0][:2], price)]

    race(study, change)
