"""How long `value` takes and how steady it is, and how large reports get."""

from statistics import mean, median

from .study import Stage, Study, use


def gains(study: Study, plan: list[Stage], **settings: int) -> tuple[float, dict[str, float]]:
    """The time of the stage, and each customer's best gain."""
    study.seconds(study.write([*plan, use("value", **settings), use("export", formats=["json"])]))
    seconds = sum(task["seconds"] for task in study.output("run.json")["tasks"] if task["stage"] == "value")
    customers = study.output("results.json")["cases"][0]["customers"]
    return seconds, {customer["id"]: max(customer["value"]["gains"]) for customer in customers}


def top_ten(found: dict[str, float]) -> set[str]:
    return set(sorted(found, key=lambda customer: -found[customer])[:10])


def value(study: Study) -> None:
    times, shares, overlaps = [], [], []
    for seed in range(1, 6):
        plan = [use("generate", recipe="mixed", seed=seed), use("costs", preset="lorry-20t", per_vehicle=0)]
        plan.append(use("optimize"))
        (seconds, usual), (_, long) = gains(study, plan), gains(study, plan, iterations=30000, seed=2)
        times.append(seconds)
        shares.append(sum(usual.values()) / sum(long.values()))
        overlaps.append(len(top_ten(usual) & top_ten(long)))
    print(f"100 customers: median {median(times):.1f} s, at most {max(times):.1f} s")
    print(f"against ten times the iterations: {min(shares):.0%} to {max(shares):.0%} of the gains", end=", ")
    print(f"and {mean(overlaps):.1f} of the first 10 to call, at least {min(overlaps)}")


def reports(study: Study) -> None:
    draws = use("generate", customers=10, matrix={"seed": list(range(1, 51))})
    tariffs = use("tariff", matrix={"acceptance": [0, 0.25, 0.5, 0.75, 1]})
    plans = use("construct", matrix={"start": ["farthest", "deadline"], "lambda": [1, 2]})
    studies = {
        "1,000 cases": [draws, tariffs, plans, use("compare", by="acceptance")],
        "two plans of 1,000 customers": [use("generate", customers=1000), use("construct", matrix={"lambda": [1, 2]})],
    }
    for name, stages in studies.items():
        study.cold_seconds(study.write([*stages, use("report")]))
        print(f"{name}: a page of {(study.folder / 'out/report.html').stat().st_size / 1e6:.2f} MB")
