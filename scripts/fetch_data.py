"""Puts the public benchmark instances and map extracts in data/public, each checked against data/public.sha256."""

import argparse
import hashlib
import sys
import urllib.request
from concurrent.futures import ThreadPoolExecutor
from http.client import HTTPException
from pathlib import Path

DATA = Path(__file__).resolve().parents[1] / "data"
GITHUB = "https://raw.githubusercontent.com"
PYVRP_INSTANCES = f"{GITHUB}/PyVRP/Instances/1445e12e99fc8c252994e45c902ed61db645fa58"
CVRPLIB = f"{GITHUB}/vidalt/CVRPLIB/34985dd200238b69b8eb18abb8e4b0f6fd8b9257"
VALHALLA = f"{GITHUB}/valhalla/valhalla/14582d257ca40b649c95d50397f228425961cff9"
OSRM = f"{GITHUB}/Project-OSRM/osrm-backend/4fc76cad0d9d481463e2ed91dd6dd1585e70a200"
LERA = f"{GITHUB}/ANR-MAMUT/MAMUT-routing-TDVRPTW-Lera2026/f54f0747d3dd1c7ebbd8fb182e11e15b8ba15b84"
HOMES = {
    "solomon": f"{GITHUB}/PyVRP/VRPLIB/6d3c0a2f86de8478196e8758490fc3551ad81417/tests/data/cvrplib/Vrp-Set-Solomon",
    "augerat": f"{CVRPLIB}/A/Instances",
    "augerat.sol": f"{CVRPLIB}/A/Solutions",
    "homberger": f"{PYVRP_INSTANCES}/VRPTW",
    "x": f"{PYVRP_INSTANCES}/CVRP",
    "trips": f"{PYVRP_INSTANCES}/MTVRPTWR",
    "sites": f"{PYVRP_INSTANCES}/SDVRPTW",
    "traffic": f"{LERA}/S2/n=200",
    "convrp": f"{GITHUB}/rodrigofvc/cmibaco-lre-mogenconvrp/e3eeb9298d1c9d3bf64ed8a174c10e11b902cf55/src/dataset",
}
# Files that have a home, and perhaps a name, of their own.
ADDRESSES = {
    "roads/liechtenstein.osm.pbf": f"{VALHALLA}/test/data/liechtenstein-latest.osm.pbf",
    "roads/monaco.osm.pbf": f"{OSRM}/test/data/monaco.osm.pbf",
}
LARGEST_FILE = 10_000_000


def checksum(content: bytes) -> str:
    """Git may change line ends on the way, so they do not count."""
    return hashlib.sha256(content.replace(b"\r\n", b"\n")).hexdigest()


def address(name: str, source: str | None) -> str:
    if source:
        return f"{source.rstrip('/')}/{name}"
    if name in ADDRESSES:
        return ADDRESSES[name]
    folder, file = name.split("/")
    return f"{HOMES.get(folder + Path(file).suffix, HOMES[folder])}/{file}"


def read(place: str) -> bytes:
    if not place.startswith(("http://", "https://")):
        return Path(place).read_bytes()
    with urllib.request.urlopen(place, timeout=60) as response:
        return bytes(response.read(LARGEST_FILE))


def fetch(name: str, expected: str, source: str | None, folder: Path) -> str | None:
    """Returns what went wrong, if anything did. A file is put in place only whole and right."""
    target, place = folder / name, address(name, source)
    if target.is_file() and checksum(target.read_bytes()) == expected:
        return None
    try:
        content = read(place)
        if checksum(content) != expected:
            return f"{place}: the checksum does not match, so the file was not kept"
        target.parent.mkdir(parents=True, exist_ok=True)
        draft = target.with_name(f".{target.name}.draft")
        draft.write_bytes(content)
        draft.replace(target)
    except (OSError, HTTPException) as cause:
        return f"{place}: {cause}"
    return None


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "source", nargs="?", help="a folder or URL with solomon/ and the other sets, in place of GitHub"
    )
    parser.add_argument("--checksums", type=Path, default=DATA / "public.sha256")
    parser.add_argument("--into", type=Path, default=DATA / "public")
    args = parser.parse_args()
    wanted = [line.split() for line in args.checksums.read_text().splitlines()]
    with ThreadPoolExecutor(4) as pool:
        faults = [
            fault for fault in pool.map(lambda row: fetch(row[1], row[0], args.source, args.into), wanted) if fault
        ]
    print(f"{len(wanted) - len(faults)} of {len(wanted)} files are in {args.into}")
    if faults:
        sys.exit("\n".join([*faults[:10], *([f"and {len(faults) - 10} more"] if len(faults) > 10 else [])]))


if __name__ == "__main__":
    main()
