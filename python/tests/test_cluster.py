import runpy
from pathlib import Path
from typing import Any

import numpy as np
from dask.distributed import Client, LocalCluster

import nut

STUDY = runpy.run_path(str(Path(__file__).parents[1] / "examples" / "cluster.py"))["study"]


def results(client: Client | None, slope: nut.Class) -> list[Any]:
    flows, drop, stays = STUDY(client)
    lengths = slope.compute({"rise": ["3", "5", "high"], "run": 12}, executor=client)
    failing = slope.compute({"rise": np.arange(40), "run": 12}, executor=client)
    assert (flows.status == "solved").all() and lengths.status.tolist() == ["solved", "solved", "error"]
    assert failing.status.tolist() == ["solved"] * 30 + ["contradictory"] * 10
    return [flows["flow"], drop.intervals["drop"], drop.uncertainties["drop"], stays["stay"], lengths["length"]]


def test_results_are_the_same_for_any_number_of_workers(tmp_path: Path) -> None:
    source = tmp_path / "slope.nut"
    source.write_text("class Slope { var rise, run, length: num; rel rise, run -> length { c_fun f }; rise < 30; }")
    model = nut.load(source)
    model.register("f", lambda rise, run: (rise**2 + run**2) ** 0.5)
    source.unlink()
    found = []
    cluster = LocalCluster(n_workers=1, threads_per_worker=1, host="127.0.0.1", dashboard_address=None)
    with cluster, Client(cluster) as client:
        for workers in (1, 3):
            cluster.scale(workers)
            client.wait_for_workers(workers)
            found.append(results(client, model["Slope"]))
    alone = results(None, model["Slope"])
    np.testing.assert_equal(found[0], found[1])
    np.testing.assert_equal(found[0][1:], alone[1:])
    np.testing.assert_allclose(found[0][0], alone[0], rtol=1e-12)
    assert alone[4][1] == 13
    # The mean stay in an M/M/1 queue is 1 / (1 - 1/2).
    assert abs(alone[3].mean() - 2) < 0.2
