"""Whole pipelines, from cold and when nothing changed."""

from statistics import median

from .study import ROOT, Study


def first_study(study: Study) -> None:
    pipeline = ROOT / "pipelines/first-study.yaml"
    cold = median(study.cold_seconds(pipeline) for _ in range(5))
    unchanged = median(study.seconds(pipeline) for _ in range(21))
    print(f"cold {cold:.2f} s, unchanged {1000 * unchanged:.0f} ms: {cold / unchanged:.0f} times as fast")
