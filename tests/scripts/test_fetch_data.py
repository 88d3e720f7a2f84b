"""`just data`, against a folder and a server on loopback."""

import functools
import hashlib
import http.server
import os
import runpy
import subprocess
import sys
import tempfile
import threading
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
SCRIPT = ROOT / "scripts/fetch_data.py"
FILES = {"solomon/a.txt": b"first\n", "x/b.vrp": b"second\n"}


class QuietHandler(http.server.SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass


class FetchData(unittest.TestCase):
    def setUp(self):
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.source, self.into, self.sums = (Path(scratch.name) / name for name in ("a source", "public", "sums"))
        for name, content in FILES.items():
            (self.source / name).parent.mkdir(parents=True)
            (self.source / name).write_bytes(content)
        self.sums.write_text("".join(f"{hashlib.sha256(data).hexdigest()}  {name}\n" for name, data in FILES.items()))

    def fetch(self, source):
        command = [sys.executable, SCRIPT, str(source), "--checksums", self.sums, "--into", self.into]
        return subprocess.run(command, capture_output=True, text=True, env=os.environ | {"no_proxy": "127.0.0.1"})

    def fetched(self):
        return {p.relative_to(self.into).as_posix(): p.read_bytes() for p in self.into.rglob("*") if p.is_file()}

    def test_a_folder_is_copied_and_only_a_damaged_file_again(self):
        self.assertEqual((self.fetch(self.source).returncode, self.fetched()), (0, FILES))
        (self.into / "x/b.vrp").write_bytes(b"sec")
        (self.source / "solomon/a.txt").unlink()
        self.assertEqual((self.fetch(self.source).returncode, self.fetched()), (0, FILES))

    def test_a_server_is_read_and_a_wrong_or_missing_file_is_named(self):
        handler = functools.partial(QuietHandler, directory=self.source)
        server = http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler)
        threading.Thread(target=server.serve_forever, daemon=True).start()
        self.addCleanup(server.server_close)
        self.addCleanup(server.shutdown)
        address = f"http://127.0.0.1:{server.server_port}/"
        (self.source / "x/b.vrp").write_bytes(b"altered\n")
        (self.source / "solomon/a.txt").unlink()
        done = self.fetch(address)
        self.assertEqual((done.returncode, self.fetched()), (1, {}))
        self.assertRegex(done.stderr, r"a\.txt: HTTP Error 404.*\n.*b\.vrp: the checksum does not match")
        for name, content in FILES.items():
            (self.source / name).write_bytes(content)
        self.assertEqual((self.fetch(address).returncode, self.fetched()), (0, FILES))

    def test_every_listed_file_has_a_home(self):
        address = runpy.run_path(str(SCRIPT))["address"]
        for line in (ROOT / "data/public.sha256").read_text().splitlines():
            self.assertRegex(address(line.split()[1], None), r"^https://.*/[0-9a-f]{40}/")
        self.assertTrue(address("augerat/A-n32-k5.sol", None).endswith("/A/Solutions/A-n32-k5.sol"))
