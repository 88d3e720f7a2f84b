"""Whole pipelines, from cold and when nothing changed."""

import subprocess
import time
from pathlib import Path
from statistics import median

from .instance import public
from .study import ROOT, Study, install_peers, use

SNAKEFILE = """
rule all:
    input: expand("second/{k}", k=range(500))
rule first:
    output: "first/{k}"
    shell: "touch {output}"
rule second:
    input: "first/{k}"
    output: "second/{k}"
    shell: "touch {output}"
"""


def first_study(study: Study) -> None:
    pipeline = ROOT / "pipelines/first-study.yaml"
    cold = median(study.cold_seconds(pipeline) for _ in range(5))
    unchanged = median(study.seconds(pipeline) for _ in range(21))
    print(f"cold {cold:.2f} s, unchanged {1000 * unchanged:.0f} ms: {cold / unchanged:.0f} times as fast")


def small_tasks(study: Study, count: int) -> Path:
    """Half of the tasks set a rate, and half build a plan for 100 customers."""
    rates = use("costs", matrix={"per_vehicle": list(range(count // 2))})
    return study.write([use("load", path=str(ROOT / "data/town-100.txt")), rates, use("construct"), use("best")])


def against_snakemake(study: Study) -> None:
    install_peers()
    (study.folder / "Snakefile").write_text(SNAKEFILE)
    pipeline = small_tasks(study, 1000)
    for state in ("cold", "unchanged"):
        began = time.perf_counter()
        subprocess.run(["snakemake", "--cores", "2", "--quiet", "all"], cwd=study.folder, check=True)
        theirs, ours = time.perf_counter() - began, study.seconds(pipeline, "--jobs", "2")
        print(f"1,000 tasks, {state}: {ours:.3f} s against {theirs:.1f} s, {theirs / ours:.0f} times as fast")


def growth(study: Study) -> None:
    for count in (1000, 10000):
        pipeline = small_tasks(study, count)
        study.forget()
        (cold, memory), (unchanged, _) = study.seconds_and_megabytes(pipeline), study.seconds_and_megabytes(pipeline)
        print(f"{count:,} tasks: cold {cold:.2f} s and {memory:.0f} MB, unchanged {unchanged:.3f} s")


def schedule_solvers(_: Study) -> None:
    subprocess.run(["cargo", "bench", "--quiet", "--locked", "--bench", "schedule"], cwd=ROOT, check=True)


def dullaert(study: Study) -> None:
    print(f"cold {study.cold_seconds(ROOT / 'pipelines/papers/dullaert-2001.yaml'):.1f} s")


def criteria(study: Study) -> None:
    quoted = [use("quote", width="own"), use("adjust", windows="none"), use("fleet", vehicles="minimum")]
    quoted += [use("costs", overtime=2), use("disruptions")]
    flexible = [use("flex", allowance="10%")]
    for terms, names in ((quoted, ["c1", "c2", "c3", "exact"]), (flexible, ["a1", "a2", "a3", "exact"])):
        for name in names:
            searches = [*terms, use("construct", method="nearest"), use("tabu", criterion=name)]
            times = [study.cold_seconds(study.write([one.load(), *searches])) for one in public("solomon/*101.txt")]
            print(f"{terms[0]['use']}, {name}: median {median(times):.2f} s, at most {max(times):.2f} s")


def cores(study: Study) -> None:
    for customers in (100, 1000):
        pipeline = study.write([use("generate", customers=customers), use("optimize")])
        one, two = (median(study.cold_seconds(pipeline, "--jobs", jobs) for _ in range(3)) for jobs in "12")
        print(f"{customers:,} customers, default budget: {one:.2f} s on one core, {two:.2f} s on two, {one / two:.2f}x")


def size(study: Study) -> None:
    seconds = []
    for customers in (1000, 10000):
        pipeline = study.write([use("generate", customers=customers), use("optimize", iterations=100 * customers)])
        taken, memory = study.seconds_and_megabytes(pipeline, "--jobs", "1")
        seconds.append(taken)
        print(f"{customers:,} customers, 100 iterations for each: {taken:.2f} s and {memory:.0f} MB")
    print(f"{seconds[1] / seconds[0]:.1f} times as long")
