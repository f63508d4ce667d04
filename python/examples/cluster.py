"""A sweep, samples and replications on a Dask cluster. The results are the same for any number of workers.

`python cluster.py` starts workers on this machine, and `python cluster.py ADDRESS` uses a scheduler that is running.
Workers need the package `nut`, but none of a model's files.
"""

import sys

import numpy as np
from dask.distributed import Client, LocalCluster

import nut

QUEUE = """
class Server {
  on Serve(arrived) { wait random('exponential', 1); record('stay', now() - arrived) }
}
class Door {
  var server: any;
  on start { for k to 500 do wait random('exponential', 2); send server.Serve(now()) od }
}
door := spawn Door server := spawn Server;
simulate();
"""


def study(client: Client) -> tuple[nut.Answer, nut.Answer, nut.Replications]:
    pipe = nut.load("fluids")["Pipe"]
    grid = {"length": 100, "diameter[mm]": np.linspace(20, 100, 9)[:, None], "drop[bar]": np.linspace(0.1, 2, 20)}
    flows = pipe.compute(grid, find="flow[L/s]", executor=client)

    measured = {"length": "100±1", "diameter": "50±0.5 mm", "flow": "3±0.06 L/s"}
    drop = pipe.compute(measured, find="drop[bar]", samples=2000, seed=1, executor=client)

    stays = nut.parse(QUEUE).replicate(20, seed=1, executor=client)
    return flows, drop, stays


if __name__ == "__main__":
    address = sys.argv[1] if len(sys.argv) > 1 else LocalCluster(host="127.0.0.1", dashboard_address=None)
    with Client(address) as client:
        flows, drop, stays = study(client)
    print(
        f"flows from {flows['flow'].min():.3g} to {flows['flow'].max():.3g} {flows.units['flow']}",
        drop,
        stays,
        sep="\n",
    )
