"""The judge of the race against VROOM prices a right plan, and stops at each kind of wrong one."""

import sys
import unittest
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "scripts"))

from bench.breaks import CAPACITY, HOUR, LUNCH, PER_VEHICLE, Route, price
from bench.instance import Site


def judge(depart, start, back, lunch=None, demand=1):
    """One order, an hour from the depot, that takes an hour and may start from 9:00 to 15:00. Times are in hours."""
    sites = [Site("0", 0, 0), Site("1", HOUR, 0, demand, HOUR, [(9 * HOUR, 15 * HOUR, 0)])]
    breaks = [] if lunch is None else [(lunch * HOUR, lunch * HOUR + LUNCH)]
    return price(sites, [Route(depart * HOUR, back * HOUR, [(1, start * HOUR)], breaks)], "the")


class Judge(unittest.TestCase):
    def test_each_way_to_keep_the_rule_costs_the_drive_and_the_van(self):
        for times in [(10, 11, 13), (12, 13, 15), (10, 11, 14, 12.5)]:
            self.assertEqual(judge(*times), 2 * HOUR + PER_VEHICLE)

    def test_a_broken_rule_is_named(self):
        faults = {
            "no lunch": (11, 12, 14),
            "overlaps a service": (11, 12, 15, 12.5),
            "no time": (10, 11, 13.5, 12),
            "outside its window": (15, 16, 18),
            "outside the shift": (6, 9, 11),
            "too full": (10, 11, 13, None, CAPACITY + 1),
        }
        for fault, terms in faults.items():
            with self.subTest(fault), self.assertRaisesRegex(SystemExit, fault):
                judge(*terms)
