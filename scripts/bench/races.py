"""`optimize` against its peers: one thread each, our whole process against their search alone."""

import csv
from collections.abc import Callable
from dataclasses import dataclass
from statistics import mean
from typing import Any

from .instance import Instance, public
from .peers import Routes, ortools_routes, pyvrp_routes
from .study import ROOT, Stage, Study, install_peers, use

RATES = {"per_distance": 0.24, "per_time": 0.348, "per_vehicle": 187.92}


@dataclass
class Race:
    """We get `seconds`, and the peer `factor` times as long. Both plans are priced by slotwise."""

    study: Study
    seconds: float
    factor: int

    def case(self, stages: list[Stage]) -> Any:
        self.study.cold_seconds(self.study.write([*stages, use("export", formats=["json"])]), "--jobs", "1")
        return self.study.output("results.json")["cases"][0]

    def ours(self, stages: list[Stage]) -> float:
        return float(self.case([*stages, use("optimize", seconds=self.seconds)])["totals"]["contribution"])

    def theirs(self, stages: list[Stage], instance: Instance, peer: Callable[[Instance, float], Routes]) -> float:
        install_peers()
        routes = peer(instance, self.seconds * self.factor)
        table = self.study.folder / "routes.csv"
        rows = [
            f"{k},{instance.sites[site].id},{instance.fleet[kind].name}"
            for k, (kind, sites) in enumerate(routes)
            for site in sites
        ]
        table.write_text("\n".join(["route,id,vehicle", *rows]))
        return float(self.case([*stages, use("routes", path=str(table)), use("schedule")])["totals"]["contribution"])

    def gaps(self, instances: list[Instance]) -> None:
        ours = [-self.ours([one.load()]) / one.best_known() for one in instances]
        theirs = [-self.theirs([one.load()], one, pyvrp_routes) / one.best_known() for one in instances]
        print(f"above the best known: {mean(ours) - 1:.2%} in {self.seconds} s", end="; ")
        print(f"PyVRP {mean(theirs) - 1:.2%} in {self.seconds * self.factor} s")

    def leads(self, entries: list[tuple[list[Stage], Instance, Callable[[Instance, float], Routes]]]) -> None:
        pairs = [(self.ours(stages), self.theirs(stages, instance, peer)) for stages, instance, peer in entries]
        leads = [(ours - theirs) / abs(theirs) for ours, theirs in pairs]
        print_leads(leads, f"{self.seconds} s against {self.seconds * self.factor} s")


def print_leads(leads: list[float], times: str) -> None:
    print(*(f"{lead:+.2%}" for lead in leads))
    print(f"in {times}, on {len(leads)} instances", end=": ")
    print(f"{mean(leads):+.2%} better on average, from {min(leads):+.2%} to {max(leads):+.2%}")


def solomon(study: Study) -> None:
    Race(study, 0.5, 10).gaps(public("solomon/*.txt", "truncate1"))


def homberger(study: Study) -> None:
    Race(study, 3, 20).gaps(public("homberger/*_4.vrp", "truncate1"))


def uchoa(study: Study) -> None:
    Race(study, 3, 5).gaps(public("x/*.vrp", "nearest"))


def priced(study: Study) -> None:
    race, entries = Race(study, 1, 10), []
    for instance in public("solomon/*10[15].txt"):
        stages = [instance.load(), use("tariff"), use("costs", **RATES)]
        for site, customer in zip(instance.sites[1:], race.case(stages)["customers"], strict=True):
            site.offers = [(offer["open"], offer["close"], offer["price"]) for offer in customer["offers"]]
        vars(instance.fleet[0]).update(RATES)
        entries.append((stages, instance, pyvrp_routes))
    race.leads(list(entries))


def flexible(study: Study) -> None:
    def peer(of: str) -> Callable[[Instance, float], Routes]:
        def solve(instance: Instance, seconds: float) -> Routes:
            spans = [(instance.sites[0] if of == "horizon" else site).offers[0] for site in instance.sites]
            return ortools_routes(instance, [0.1 * (closes - opens) for opens, closes, _ in spans], seconds)

        return solve

    pairs = [(instance, of) for instance in public("solomon/R*10[15].txt") for of in ("window", "horizon")]
    Race(study, 1, 20).leads([([one.load(), use("flex", allowance="10%", of=of)], one, peer(of)) for one, of in pairs])


def self_imposed(study: Study) -> None:
    terms, entries = [use("costs", overtime=2), use("disruptions")], []
    for instance in public("augerat/*.vrp")[::3]:
        (vehicles,), demand = instance.fleet, sum(site.demand for site in instance.sites)
        vehicles.count, vehicles.shift, vehicles.overtime = int(-(-demand // vehicles.capacity)), (0, 200), 2
        for site in instance.sites[1:]:
            site.service = 10
        fleet = use("fleet", vehicles="minimum", shift=[0, 200])
        stages = [instance.load(), use("adjust", service=10), fleet, use("quote", width=60), *terms]
        entries.append((stages, instance, pyvrp_routes))
    Race(study, 1, 5).leads(list(entries))

    terms += [use("quote", width="own"), use("adjust", windows="none"), use("fleet", vehicles="minimum")]
    leads = []
    for row in csv.DictReader((ROOT / "data/published/jabali-2013-table-2.csv").read_text().splitlines()):
        (instance,) = public(f"solomon/{row.pop('instance')}.txt")
        leads.append(1 + Race(study, 1, 0).ours([instance.load(), *terms]) / min(map(float, row.values())))
    print(f"Jabali's Table 2 in 1 s: below {sum(lead > 0 for lead in leads)} of {len(leads)} rows", end=", ")
    print(f"by {min(leads):.2%} to {max(leads):.2%}")
