"""Writes data/grocer-requests.csv: five days of an invented grocer's orders, in one-hour slots."""

import csv
import datetime
import random
from pathlib import Path

DATA = Path(__file__).resolve().parents[1] / "data"
DEPOT_LAT, DEPOT_LON = 52.49, 5.38
KM_PER_LAT, KM_PER_LON = 111.2, 67.7
FIRST_DAY = datetime.date(2026, 11, 16)
ORDERS_BY_DAY = [150, 140, 145, 165, 190]
DISTRICTS = {
    "ZZ1": (0.5, 1.0, 5),
    "ZZ2": (-2.5, 2.0, 4),
    "ZZ3": (3.0, 2.5, 4),
    "ZZ4": (-1.0, -3.0, 3),
    "ZZ5": (4.5, -2.0, 3),
    "ZZ6": (-6.0, -1.0, 2),
    "ZZ7": (2.0, 11.0, 1),
    "ZZ8": (-11.0, 7.0, 1),
}
"""Each one's km east and north of the depot, and its weight."""
HOURS = {8: 4, 9: 5, 10: 4, 11: 3, 12: 2, 13: 1, 14: 1, 15: 2, 16: 3, 17: 6, 18: 8, 19: 6}
"""The weight of the slot that opens then."""


def order(rng: random.Random) -> list[object]:
    district = rng.choices(list(DISTRICTS), [weight for *_, weight in DISTRICTS.values()])[0]
    east, north = (rng.gauss(centre, 0.9) for centre in DISTRICTS[district][:2])
    hour = rng.choices(list(HOURS), list(HOURS.values()))[0]
    totes = rng.randint(2, 8)
    place = [f"{DEPOT_LAT + north / KM_PER_LAT:.5f}", f"{DEPOT_LON + east / KM_PER_LON:.5f}"]
    return [district, *place, f"{hour:02}:00 - {hour + 1:02}:00", totes, f"£{totes * rng.uniform(2.2, 3.4):.2f}"]


def main() -> None:
    rng = random.Random(1)
    days = [FIRST_DAY + datetime.timedelta(offset) for offset, size in enumerate(ORDERS_BY_DAY) for _ in range(size)]
    with (DATA / "grocer-requests.csv").open("w", newline="", encoding="utf-8") as file:
        table = csv.writer(file, lineterminator="\n")
        table.writerow(["Order No", "Delivery Date", "District", "Latitude", "Longitude", "Slot", "Totes", "Margin"])
        table.writerows([f"SO{number}", f"{day:%d/%m/%Y}", *order(rng)] for number, day in enumerate(days, 61001))


if __name__ == "__main__":
    main()
