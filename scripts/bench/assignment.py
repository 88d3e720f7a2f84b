"""How long each method of `assign` takes on Spliet and Gabor's recipe, and how close it comes."""

from statistics import mean, median
from typing import Any

from .study import Study, use

SEEDS = range(1, 6)
RUNS = [("branch-and-price", 8, 3), ("exact", 15, 3), ("exact", 25, 3), ("search", 25, 3), ("bound", 50, 10)]
RUNS += [("search", 100, 20), ("search", 200, 50)]
LIMIT = 60


def solve(study: Study, method: str, customers: int, scenarios: int, seed: int) -> tuple[float, Any]:
    stages = [
        use("generate", recipe="retail", customers=customers, seed=seed),
        use("scenarios", count=scenarios, seed=seed),
    ]
    limit = {} if method == "search" else {"seconds": LIMIT}
    stages += [use("assign", method=method, width=2, **limit), use("export", formats=["json"])]
    return study.cold_seconds(study.write(stages)), study.output("results.json")["cases"][0]


def sizes(study: Study) -> None:
    optima: dict[tuple[int, int], float] = {}
    for method, customers, scenarios in RUNS:
        runs = {seed: solve(study, method, customers, scenarios, seed) for seed in SEEDS[: 5 if customers < 100 else 2]}
        times, cases = [seconds for seconds, _ in runs.values()], {seed: case for seed, (_, case) in runs.items()}
        print(f"{method}, {customers} x {scenarios}: median {median(times):.2f} s, at most {max(times):.2f} s", end="")
        if method in ("exact", "branch-and-price"):
            proven = {(customers, seed): case["totals"]["cost"] for seed, case in cases.items() if case["proven"]}
            optima |= proven
            print(f"; {len(proven)} of {len(cases)} proven", end="")
        if method == "search":
            costs = {(customers, seed): case["totals"]["cost"] for seed, case in cases.items()}
            saving = mean(1 - case["totals"]["cost"] / case["average_cost"] for case in cases.values())
            print(f"; {saving:.1%} below `average`", end="")
            if excess := [cost / optima[key] - 1 for key, cost in costs.items() if key in optima]:
                print(f"; at most {max(excess):.2%} above the optimum", end="")
        print(flush=True)
