"""Writes data/wholesaler-*.csv: an invented wholesaler's shops, six weeks of their orders, and its standing routes.

The windows grew up with the routes: each was agreed around the van's arrival, unless the shop asked for a time of its
own. Orders vary in ways that slotwise's draws do not assume: Fridays are busy everywhere, and so is a sunny day.
"""

import csv
import datetime
import math
import random
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

DATA = Path(__file__).resolve().parents[1] / "data"
DEPOT_LAT, DEPOT_LON = 52.95, -1.15
KM_PER_LAT, KM_PER_LON = 111.2, 67.0
MINUTES_PER_KM = 60 / 42
DEPARTURE = 6 * 60
SHOPS, VANS = 60, 8
OWN_TIME_SHARE = 0.3
FIRST_DAY, WEEKS = datetime.date(2026, 9, 7), 6
WEEKDAY_TRADE = [1.05, 0.85, 0.9, 1.0, 1.25]
# East and north of the depot, in km.
TOWNS = {
    "Ashby": (-24, -17),
    "Brook": (4, 3),
    "Carlton": (27, 9),
    "Dale": (-19, 21),
    "Elton": (9, 30),
    "Fenby": (17, -25),
}
TRADES = ["Stores", "Deli", "Cafe", "Market", "Bakery", "Inn", "Grocers", "Kitchen", "Farm Shop", "Canteen"]


@dataclass
class Shop:
    account: str
    name: str
    east: float
    north: float
    cages: float
    order_chance: float
    minutes: int
    opens: int
    closes: int
    window: tuple[int, int] = (0, 0)


def clock(minutes: int) -> str:
    return f"{minutes // 60:02}:{minutes % 60:02}"


def invent_shop(number: int, rng: random.Random) -> Shop:
    town, (east, north) = list(TOWNS.items())[number % len(TOWNS)]
    return Shop(
        account=f"A{1001 + number}",
        name=f"{town} {TRADES[number // len(TOWNS)]}",
        east=east + rng.gauss(0, 5),
        north=north + rng.gauss(0, 5),
        cages=rng.choice([1.5, 2, 2, 2.5, 3, 4]),
        order_chance=rng.choice([0.6, 0.8, 0.9, 1]),
        minutes=rng.choice([10, 15, 15, 20]),
        opens=rng.choice([6, 6, 7]) * 60,
        closes=rng.choice([14, 15, 16]) * 60,
    )


def distance(shop: Shop, place: tuple[float, float]) -> float:
    return math.dist((shop.east, shop.north), place)


def agree_windows(shops: list[Shop], rng: random.Random) -> None:
    """Drives one van's shops, always to the nearest, and gives each a window around the arrival or at its own time."""
    left, here, now = list(shops), (0.0, 0.0), float(DEPARTURE)
    while left:
        distances = [distance(shop, here) for shop in left]
        shop = left.pop(distances.index(min(distances)))
        now = max(now + MINUTES_PER_KM * min(distances), shop.opens)
        width = rng.choice([60, 60, 60, 120])
        opens = max(shop.opens, int(now) // 30 * 30)
        if rng.random() < OWN_TIME_SHARE:
            opens = rng.choice([7, 7, 8, 11, 12, 13]) * 60
        opens = min(opens, shop.closes - width)
        shop.window = (opens, opens + width)
        here, now = (shop.east, shop.north), now + shop.minutes


def standing_routes(shops: list[Shop], rng: random.Random) -> list[list[Shop]]:
    """Each van has a sector, and calls in the order in which the windows close."""
    by_angle = sorted(shops, key=lambda shop: math.atan2(shop.north, shop.east))
    sectors = [by_angle[van * SHOPS // VANS : (van + 1) * SHOPS // VANS] for van in range(VANS)]
    for sector in sectors:
        agree_windows(sector, rng)
    return [sorted(sector, key=lambda shop: shop.window[::-1]) for sector in sectors]


def orders(shops: list[Shop], rng: random.Random) -> Iterator[list[object]]:
    for week in range(WEEKS):
        for weekday, trade in enumerate(WEEKDAY_TRADE):
            day = FIRST_DAY + datetime.timedelta(weeks=week, days=weekday)
            weather = rng.lognormvariate(0, 0.08)
            for shop in shops:
                if rng.random() < shop.order_chance:
                    cages = rng.gammavariate(9, shop.cages * trade * weather / 9)
                    yield [day.isoformat(), shop.account, max(1, round(cages))]


def shop_row(shop: Shop) -> list[object]:
    lat, lon = DEPOT_LAT + shop.north / KM_PER_LAT, DEPOT_LON + shop.east / KM_PER_LON
    hours = [clock(shop.opens), clock(shop.closes)]
    window = " - ".join(map(clock, shop.window))
    return [shop.account, shop.name, f"{lat:.5f}", f"{lon:.5f}", shop.minutes, *hours, window]


def write(name: str, header: list[str], rows: Iterable[list[object]]) -> None:
    with (DATA / f"wholesaler-{name}.csv").open("w", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(header)
        writer.writerows(rows)


def main() -> None:
    rng = random.Random(1)
    shops = [invent_shop(number, rng) for number in range(SHOPS)]
    routes = standing_routes(shops, rng)
    titles = ["Customer No", "Shop", "Latitude", "Longitude", "Service (min)", "Opens", "Closes", "Current window"]
    write("shops", titles, map(shop_row, shops))
    write("orders", ["Delivery date", "Customer No", "Cages"], orders(shops, rng))
    calls: list[list[object]] = [
        [f"Van {van}", position, shop.account]
        for van, route in enumerate(routes, 1)
        for position, shop in enumerate(route, 1)
    ]
    write("routes", ["Route", "Sequence", "Customer No"], calls)


if __name__ == "__main__":
    main()
