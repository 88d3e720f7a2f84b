"""PyVRP and OR-Tools, each on one thread. Both give routes, which slotwise then prices and schedules."""

import importlib
import math
from typing import Any

from .instance import Instance

Routes = list[tuple[int, list[int]]]
"""Each as its vehicle type and the indices of its sites."""

FOREVER = 10**9


def pyvrp_routes(instance: Instance, seconds: float, seed: int = 1) -> Routes:
    """PyVRP works in whole numbers, so times are rounded against it and its routes stay feasible.

    A customer with several offers is a group of clients, of which exactly one is visited.
    """
    pyvrp: Any = importlib.import_module("pyvrp")
    ticks = {"nearest": 1, "truncate1": 10}.get(instance.rounding, 100)
    cents = 1 if all(kind.per_distance == 1 and not kind.per_time for kind in instance.fleet) else 500

    def up(time: float) -> int:
        return math.ceil(min(FOREVER, time * ticks - 1e-6))

    def down(time: float) -> int:
        return math.floor(min(FOREVER, time * ticks + 1e-6))

    clients: list[Any] = []
    groups, owners = [], []
    for index, site in list(enumerate(instance.sites))[instance.depots :]:
        grouped = len(site.offers) > 1
        if grouped:
            groups.append(pyvrp.ClientGroup([len(clients) + k for k in range(len(site.offers))]))
        certain = 0 if site.optional else min(price for _, _, price in site.offers)
        for opens, closes, price in site.offers:
            owners.append(index)
            client = pyvrp.Client(
                index,
                delivery=[round(site.demand * ticks * cents)],
                service_duration=up(site.service),
                tw_early=up(opens),
                tw_late=down(closes),
                prize=round((price - certain) * ticks * cents),
                required=not grouped and not site.optional,
                group=len(groups) - 1 if grouped else None,
            )
            clients.append(client)
    fleet = []
    for kind in instance.fleet:
        shift = {"tw_early": up(kind.shift[0]), "tw_late": down(kind.shift[1])}
        if kind.overtime is not None:
            length, rate = down(kind.shift[1] - kind.shift[0]), round(kind.overtime * cents)
            shift = {"shift_duration": length, "max_overtime": FOREVER, "unit_overtime_cost": rate}
        rates = {
            "fixed_cost": round(kind.per_vehicle * ticks * cents),
            "unit_distance_cost": round(kind.per_distance * cents),
            "unit_duration_cost": round(kind.per_time * cents),
        }
        depots = {"start_depot": kind.depot, "end_depot": kind.depot}
        fleet.append(pyvrp.VehicleType(kind.count, [round(kind.capacity * ticks * cents)], **depots, **rates, **shift))
    numpy: Any = importlib.import_module("numpy")
    arcs = numpy.array(instance.distances()) * ticks
    places = [pyvrp.Location(site.x, site.y) for site in instance.sites]
    matrices = [numpy.rint(arcs).astype("int64")], [numpy.ceil(arcs - 1e-6).astype("int64")]
    data = pyvrp.ProblemData(
        places, clients, [pyvrp.Depot(k) for k in range(instance.depots)], fleet, *matrices, groups
    )
    stop = importlib.import_module("pyvrp.stop").MaxRuntime(seconds)
    best = pyvrp.solve(data, stop, seed=seed, collect_stats=False).best
    return [(route.vehicle_type(), [owners[s.idx] for s in route if s.is_client()]) for route in best.routes()]


def ortools_routes(instance: Instance, allowances: list[float], seconds: float) -> Routes:
    """Guided local search with soft bounds that cost 1 for each unit of time, on hundredths."""
    solver: Any = importlib.import_module("ortools.constraint_solver.pywrapcp")
    enums: Any = importlib.import_module("ortools.constraint_solver.routing_enums_pb2")
    (vehicles,), sites, arcs = instance.fleet, instance.sites, instance.distances()
    nodes = solver.RoutingIndexManager(len(sites), vehicles.count, 0)
    model = solver.RoutingModel(nodes)
    model.SetArcCostEvaluatorOfAllVehicles(model.RegisterTransitMatrix([[round(100 * d) for d in r] for r in arcs]))
    demands = model.RegisterUnaryTransitVector([round(site.demand) for site in sites])
    model.AddDimension(demands, 0, round(vehicles.capacity), True, "load")
    steps = [[math.ceil(100 * (site.service + d)) for d in row] for site, row in zip(sites, arcs, strict=True)]
    horizon = round(100 * vehicles.shift[1])
    model.AddDimension(model.RegisterTransitMatrix(steps), horizon, horizon, False, "time")
    clock = model.GetDimensionOrDie("time")
    for index in range(1, len(sites)):
        node, spare = nodes.NodeToIndex(index), math.floor(100 * allowances[index])
        opens, closes = (round(100 * time) for time in sites[index].offers[0][:2])
        clock.CumulVar(node).SetRange(max(0, opens - spare), closes + spare)
        clock.SetCumulVarSoftLowerBound(node, opens, 1)
        clock.SetCumulVarSoftUpperBound(node, closes, 1)
    search = solver.DefaultRoutingSearchParameters()
    search.first_solution_strategy = enums.FirstSolutionStrategy.PARALLEL_CHEAPEST_INSERTION
    search.local_search_metaheuristic = enums.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    search.time_limit.FromMilliseconds(round(1000 * seconds))
    answer = model.SolveWithParameters(search)
    routes: Routes = []
    for vehicle in range(vehicles.count):
        node = model.Start(vehicle)
        routes.append((0, []))
        while not model.IsEnd(node := answer.Value(model.NextVar(node))):
            routes[-1][1].append(nodes.IndexToNode(node))
    return routes
