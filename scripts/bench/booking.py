"""Customers who choose a slot: the speed of a quote and of a day, and what each way to set fees earns."""

import subprocess
from statistics import mean

from .study import ROOT, Stage, Study, use
from .variation import run, write_day

HOURLY = use("slots", width="1h", between=["08:00", "21:00"], appeal="from-orders")
CHOICE = {"base": 2.0, "fee_weight": -0.2}
FEE_RANGE = [0, 12]


def speed(study: Study) -> None:
    subprocess.run(["cargo", "bench", "--quiet", "--locked", "--bench", "booking"], cwd=ROOT, check=True)
    stages, _ = write_day(study, 2000, 1)
    stages += [use("adjust", price=10), HOURLY]
    for name, policy in (
        ("fixed fees", {}),
        ("fees by cost, learnt first", {"fees": "by-cost", "fee_range": FEE_RANGE}),
    ):
        case, seconds = run(study, [*stages, use("book", **CHOICE, **policy)], "book")
        print(f"2,000 requests with {name}: {seconds:.2f} s on one thread, and {case['booking']['booked']} booked")


def policies(study: Study) -> None:
    days = []
    for seed in range(1, 11):
        write_day(study, 300, seed)
        days.append((study.folder / "day.csv").rename(study.folder / f"day-{seed}.csv").name)
    terms = [use("load", path=days), use("adjust", price=10), use("fleet", vehicles=3, capacity=300)]
    terms.append(use("costs", per_distance=0.25, per_time=0.28))

    def earned(*booking: Stage) -> float:
        study.seconds(
            study.write([*terms, *booking, use("optimize", iterations=3000), use("export", formats=["json"])])
        )
        return float(mean(case["totals"]["contribution"] for case in study.output("results.json")["cases"]))

    flat, fee = max((earned(HOURLY | {"fee": fee}, use("book", **CHOICE)), fee) for fee in range(0, 13, 2))
    print(f"the best flat fee, {fee}, earns {flat:.0f} a day")
    by_slot = earned(HOURLY, use("fees", **CHOICE, fee_range=FEE_RANGE), use("book", **CHOICE))
    by_cost = earned(HOURLY, use("book", **CHOICE, fees="by-cost", fee_range=FEE_RANGE))
    print(f"a fixed fee for each slot earns {by_slot / flat - 1:+.1%}, and fees by cost {by_cost / flat - 1:+.1%}")
