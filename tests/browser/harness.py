"""What browser tests work with: a scratch study, and a record of what a page did."""

import re
import shutil
import subprocess
import time
from dataclasses import dataclass, field
from pathlib import Path

REPOSITORY = Path(__file__).resolve().parents[2]
# Three customers on a line. One route through all is 60 long.
STOPS = "id,x,y,demand,open,close,service\nD,0,0,0,0,200,0\nA,10,0,4,0,50,5\nB,20,0,4,40,60,5\nC,30,0,4,50,90,5\n"
# In seconds. It only keeps a broken test from hanging.
PATIENCE = 60


@dataclass
class Record:
    """A page's console errors and uncaught exceptions, and the address of each request."""

    errors: list[str] = field(default_factory=list)
    requests: list[str] = field(default_factory=list)


class Study:
    """A folder with `stops.csv` and the 100 customers of `town.txt`. Its output goes to `out`."""

    def __init__(self, binary: Path, folder: Path) -> None:
        self.binary, self.folder, self.out = binary, folder, folder / "out"
        self.watcher: subprocess.Popen[bytes] | None = None
        self.write("stops.csv", STOPS)
        shutil.copy(REPOSITORY / "data/town-100.txt", folder / "town.txt")

    def write(self, name: str, text: str) -> None:
        """Saves by renaming, as editors do."""
        draft = self.folder / ".saving"
        draft.write_text(text, encoding="utf-8")
        draft.replace(self.folder / name)

    def stages(self, *stages: str, params: str = "") -> None:
        """Writes `study.yaml`. Each stage is its kind and then any settings: `tabu, tenure: 5`."""
        lines = "".join(f"  - {{use: {stage}}}\n" for stage in stages)
        self.write("study.yaml", f"params: {{{params}}}\nstages:\n{lines}")

    def run(self) -> str:
        """Runs the study, and returns the address of its report."""
        subprocess.run([self.binary, "run", "study.yaml", "--out", "out"], cwd=self.folder, check=True)
        return (self.out / "report.html").as_uri()

    def watch(self) -> str:
        """Starts `slotwise watch`, and returns the preview's address once the first run has ended."""
        log = self.folder / "log"
        with log.open("w") as sink:
            command = [str(self.binary), "watch", "study.yaml", "--out", "out", "--port", "0"]
            self.watcher = subprocess.Popen(command, cwd=self.folder, stdout=sink, stderr=sink)
        deadline = time.monotonic() + PATIENCE
        while not (found := re.search(rb"preview at (http://\S+/)", log.read_bytes())):
            assert self.watcher.poll() is None and time.monotonic() < deadline, log.read_text()
            time.sleep(0.02)
        return found[1].decode()

    def stop(self) -> None:
        if self.watcher:
            self.watcher.kill()
            self.watcher.wait()
