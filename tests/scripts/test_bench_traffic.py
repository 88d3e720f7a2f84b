"""The judge of the race against KAYROS prices a right plan, and stops at each kind of wrong one."""

import sys
import unittest
from dataclasses import replace
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "scripts"))

from bench.traffic import Day, Plan, Route, price

# One customer, 40 away. The way there is at half speed from 100 to 120, and the way back always at double speed.
DAY = Day(
    name="day",
    vehicles=1,
    capacity=1,
    demands=[0, 1],
    windows=[(0, 300), (50, 200)],
    services=[0, 10],
    distances=[[0, 40], [40, 0]],
    classes=[[0, 0], [1, 0]],
    periods=[(0, 100), (100, 120), (120, 300)],
    speeds=[[1, 0.5, 1], [2, 2, 2]],
    best=Plan([], 0),
)


def judge(depart, cost, customers=(1,), **changes):
    return price(replace(DAY, **changes), Plan([Route(depart, list(customers))], cost), "the")


class Judge(unittest.TestCase):
    def test_a_route_costs_its_waiting_and_the_speeds_that_it_meets(self):
        for depart, cost in {0: 80, 10: 70, 65: 75, 90: 80, 110: 75, 160: 70}.items():
            with self.subTest(depart):
                self.assertEqual(judge(depart, cost), cost)

    def test_a_broken_rule_is_named(self):
        faults = {
            "served once": lambda: judge(10, 70, [1, 1]),
            "too many routes": lambda: judge(10, 70, vehicles=0),
            "too full": lambda: judge(10, 70, capacity=0),
            "before the depot opens": lambda: judge(-1, 81),
            "site 1 is reached too late": lambda: judge(161, 70),
            "site 0 is reached too late": lambda: judge(160, 70, windows=[(0, 229), (50, 200)]),
            "said to cost 69": lambda: judge(10, 69),
        }
        for fault, attempt in faults.items():
            with self.subTest(fault), self.assertRaisesRegex(SystemExit, fault):
                attempt()
