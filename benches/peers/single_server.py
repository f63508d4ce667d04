"""The queue of `queue.nut` in SimPy's quickest form: one process for arrivals, one for the server, and a store."""

import random
import time
from collections.abc import Generator
from typing import Any

import simpy

CUSTOMERS = 1_000_000
Process = Generator[simpy.Event, Any, None]


def arrivals(world: simpy.Environment, line: simpy.Store) -> Process:
    for _ in range(CUSTOMERS):
        yield world.timeout(random.expovariate(0.8))
        line.put(world.now)


def server(world: simpy.Environment, line: simpy.Store, total: list[float]) -> Process:
    while True:
        arrived = yield line.get()
        yield world.timeout(random.expovariate(1))
        total[0] += world.now - arrived


def main() -> None:
    random.seed(1)
    start, world, total = time.perf_counter(), simpy.Environment(), [0.0]
    line = simpy.Store(world)
    world.process(arrivals(world, line))
    world.process(server(world, line, total))
    world.run()
    print(time.perf_counter() - start, total[0] / CUSTOMERS)


main()
