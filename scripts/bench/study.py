"""Runs the binary on a pipeline and times the whole process."""

import json
import os
import shutil
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
Stage = dict[str, Any]


def use(kind: str, **settings: Any) -> Stage:
    return {"use": kind, **settings}


def install_peers() -> None:
    subprocess.run([ROOT / "scripts/setup", "peers"], check=True)


@dataclass
class Study:
    """A scratch folder with a cache and an output folder."""

    binary: Path
    folder: Path
    short: bool = False
    """Whether to race on fewer instances, and for less time."""

    def write(self, stages: list[Stage]) -> Path:
        """JSON is YAML too."""
        path = self.folder / "study.yaml"
        path.write_text(json.dumps({"stages": stages}))
        return path

    def forget(self) -> None:
        for name in ("cache", "out"):
            shutil.rmtree(self.folder / name, ignore_errors=True)

    def command(self, pipeline: Path, *flags: str) -> list[str]:
        folders = ["--out", str(self.folder / "out"), "--cache", str(self.folder / "cache")]
        return [str(self.binary), "run", str(pipeline), *folders, *flags]

    def seconds_and_megabytes(self, pipeline: Path, *flags: str) -> tuple[float, float]:
        """The wall time and the peak resident memory, as Linux reports it."""
        log = self.folder / "log"
        with log.open("w") as sink:
            began = time.perf_counter()
            process = subprocess.Popen(self.command(pipeline, *flags), stdout=sink, stderr=sink)
            _, process.returncode, usage = os.wait4(process.pid, 0)
        if process.returncode:
            raise SystemExit(log.read_text())
        return time.perf_counter() - began, usage.ru_maxrss / 1024

    def seconds(self, pipeline: Path, *flags: str) -> float:
        return self.seconds_and_megabytes(pipeline, *flags)[0]

    def cold_seconds(self, pipeline: Path, *flags: str) -> float:
        self.forget()
        return self.seconds(pipeline, *flags)

    def output(self, name: str) -> Any:
        return json.loads((self.folder / "out" / name).read_text())
