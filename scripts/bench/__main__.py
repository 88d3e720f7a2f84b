"""Usage: python -m bench BINARY [--short] [NAME...]"""

import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

from . import (
    answers,
    assignment,
    booking,
    breaks,
    engine,
    fleets,
    growth,
    instructions,
    races,
    roads,
    rules,
    traffic,
    variation,
)
from .study import Study

WITH_SHORT_VERSION: dict[str, Callable[[Study], None]] = {
    "trips": rules.trips,
    "sites": rules.sites,
    "returns": rules.returns,
    "breaks": breaks.lunch,
    "traffic": traffic.rush_hours,
}
BENCHMARKS: dict[str, Callable[[Study], None]] = {
    "first-study": engine.first_study,
    "snakemake": engine.against_snakemake,
    "tasks": engine.growth,
    "schedule": engine.schedule_solvers,
    "dullaert": engine.dullaert,
    "criteria": engine.criteria,
    "solomon": races.solomon,
    "homberger": races.homberger,
    "x": races.uchoa,
    "priced": races.priced,
    "flexible": races.flexible,
    "self-imposed": races.self_imposed,
    "mixed-fleet": fleets.mixed,
    "depots": fleets.depots,
    "prizes": fleets.prizes,
    **WITH_SHORT_VERSION,
    "roads": roads.against_osrm,
    "simulation": variation.simulation,
    "on-time": variation.service_level,
    "booking": booking.speed,
    "fees": booking.policies,
    "assign": assignment.sizes,
    "value": answers.value,
    "reports": answers.reports,
    "cores": engine.cores,
    "size": engine.size,
    "growth": growth.by_size,
    "instructions": instructions.counts,
}


def main(binary: str, *words: str) -> None:
    short, names = "--short" in words, [word for word in words if word != "--short"]
    known, what = (WITH_SHORT_VERSION, "short benchmark") if short else (BENCHMARKS, "benchmark")
    if unknown := [name for name in names if name not in known]:
        sys.exit(f"there is no {what} {', '.join(unknown)}; choose from {', '.join(known)}")
    for name in names or known:
        print(f"\n{name}", flush=True)
        with tempfile.TemporaryDirectory() as folder:
            known[name](Study(Path(binary).resolve(), Path(folder), short))


main(*sys.argv[1:])
