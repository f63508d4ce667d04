import math
import os
import pickle
import shutil
import signal
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np
import pytest

import nut

SLOPE = "class Slope { var rise, run, length: num [cm]; rel rise, run -> length { c_fun hypot }; }"


def test_a_pickle_holds_the_files_as_they_were_read(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    files = {
        "main/shop.nut": "use parts; use 'sub/../../far/tax.nut'; use geometry; use tax;\n"
        "class Bill { var size, cost: num; rel cost = taxed(price(size)); }",
        "main/sub/empty.txt": "",
        "main/parts/prices.nut": "table list from 'list.csv'; fun price(x) = interpolate(list.size, list.price, x);",
        "main/parts/list.csv": "size,price\n1,10\n3,30\n",
        "far/tax.nut": "fun taxed(x) = 1.5 * x;",
    }
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    monkeypatch.chdir(tmp_path)
    bill = nut.load(Path("main/shop.nut"), search="far")["Bill"]
    shutil.rmtree("main")
    (tmp_path / "far/tax.nut").write_text("fun taxed(x) = 0;")
    (tmp_path / "far/geometry.nut").write_text("not a model")
    copy = pickle.loads(pickle.dumps(pickle.loads(pickle.dumps(bill))))
    assert copy.compute({"size": 2})["cost"] == 30
    assert "Triangle" in copy.model and "Nothing" not in copy.model and list(copy.model) == ["Bill"]


def test_a_pickle_keeps_functions_and_limits() -> None:
    model = nut.parse(SLOPE + "do true -> x := 1 od", max_steps=1000)
    model.register("hypot", math.hypot)
    copy = pickle.loads(pickle.dumps(model))
    assert copy["Slope"].compute({"rise": "0.03 m", "run": [4, 0]})["length"] == pytest.approx([5, 3])
    with pytest.raises(nut.Error, match="max_steps raises") as caught:
        copy.run()
    assert caught.value.status == "limit"


def test_copies_have_functions_of_their_own() -> None:
    first, second = (pickle.loads(pickle.dumps(nut.parse(SLOPE))) for _ in range(2))
    first.register("hypot", math.hypot)
    assert first["Slope"].compute({"rise": 3, "run": 4})["length"] == pytest.approx(5)
    with pytest.raises(nut.Error, match="no function `hypot` is registered"):
        second["Slope"].compute({"rise": 3, "run": 4})


def test_the_exception_of_a_function_is_the_cause_of_the_error() -> None:
    model = nut.parse(SLOPE)
    model.register("hypot", lambda rise, run: rise / run)
    with pytest.raises(nut.Error) as caught:
        model["Slope"].compute({"rise": 1, "run": 0})
    assert caught.value.status == "failed" and isinstance(caught.value.__cause__, ZeroDivisionError)
    assert model["Slope"].compute({"rise": 1, "run": [0, 2]}).status.tolist() == ["failed", "solved"]


@pytest.mark.parametrize("result", [math.nan, (1, 2), object(), "long"])
def test_a_function_with_a_wrong_result_fails(result: object) -> None:
    model = nut.parse(SLOPE)
    model.register("hypot", lambda *_: result)
    with pytest.raises(nut.Error):
        model["Slope"].compute({"rise": 1, "run": 1}, "length")


def test_a_function_takes_arrays_and_may_ask_its_own_model() -> None:
    model = nut.parse("""
        class Root { var x, y: num; rel y = x ^ 2; x > 0; }
        class Ends { var xs: array of num; low, high: num; rel xs -> low, high { c_fun ends }; }""")
    model.register("ends", lambda xs: (xs.min(), model["Root"].compute({"y": xs.max()})["x"]))
    assert model["Ends"].compute({"xs": np.array([9, 2, 4])}) == {"low": 2, "high": 3}


@pytest.mark.parametrize("how", ["run", "replicate", "one", "array", "table"])
def test_another_thread_runs_meanwhile_and_its_ctrl_c_ends_the_work(how: str) -> None:
    model = nut.parse("""
        class Spin { var x, y, z: num; rel x -> y { c_fun begin }; y -> z { z := y; do z > 0 -> z := y od }; }
        spin := new Spin x := 1; spin.compute(z);""")
    begun, spin = threading.Event(), model["Spin"]

    def begin(x: float) -> float:
        begun.set()
        return x

    def interrupt() -> None:
        if begun.wait(60):
            os.kill(os.getpid(), signal.SIGINT)

    works: dict[str, Any] = {
        "run": model.run,
        "replicate": lambda: model.replicate(1000),
        "one": lambda: spin.compute({"x": 1}),
        "array": lambda: spin.compute({"x": np.ones(1000)}),
        "table": lambda: spin.table({"x": np.ones(10_000)}),
    }
    model.register("begin", begin)
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Thread(target=interrupt).start()
    with pytest.raises(KeyboardInterrupt):
        works[how]()
    signal.signal(signal.SIGINT, handler)
    assert spin.compute({"x": -1})["z"] == -1


def test_threads_share_a_class() -> None:
    circle = nut.load("geometry")["Circle"]
    with ThreadPoolExecutor(4) as pool:
        areas = list(pool.map(lambda radius: circle.compute({"radius": radius})["area"], range(1, 41)))
    np.testing.assert_allclose(areas, np.pi * np.arange(1, 41) ** 2)


def test_replications_have_the_interval_of_students_t() -> None:
    model = nut.parse("x := random('uniform', 0, 1); print(x); record('time', x * 1 [min]);")
    runs = model.replicate(5, seed=3)
    np.testing.assert_allclose(runs["time"], [float(line) for line in runs.printed], rtol=1e-11)
    assert runs.units == {"time": "min"} and runs.printed[0] == model.run(seed=3) != model.run(seed=4)
    assert runs.margin("time") == pytest.approx(2.7764451052 * runs["time"].std(ddof=1) / math.sqrt(5))


def test_a_mistake_in_a_model_has_its_place() -> None:
    with pytest.raises(nut.Error, match=r"shop\.nut:1:") as caught:
        nut.parse("class A { var x: nun; }", "shop.nut")
    assert caught.value.status == "error"
    with pytest.raises(nut.Error, match="Triangle"):
        nut.load("geometry")["Triangel"]
    with pytest.raises(nut.Error, match="no option `tolerence`"):
        nut.load("geometry", tolerence=0.1)


def test_a_notebook_gets_mathematics_and_the_text_of_users_stays_text() -> None:
    markup = "<img src=x>&$a$"
    model = nut.parse(f"""
        % {markup}
        class A {{
          var x, y: num; % {markup}
              t, u: text;
          init u := '{markup}';
          rel y = 1 / x; x -> t {{ t := '{markup}' }};
        }}
        record('{markup}', 1);""")
    owner = model["A"]
    shown: list[Any] = [owner, owner.plan("y"), owner.compute({"y": 2}), owner.compute({"y": [2]}), model]
    pages = [ElementTree.fromstring(own._repr_html_()) for own in [*shown, model.replicate(2)]]
    for page in pages:
        assert page.find(".//img") is None and page.find(".//table") is not None
    assert [markup in "".join(page.itertext()) for page in pages] == [True, False, True, True, True, True]
    assert all(page.find(".//math//mfrac") is not None for page in pages[:2])


def test_every_class_of_the_libraries_can_be_shown() -> None:
    classes = [model[name] for model in map(nut.load, nut.libraries()) for name in model]
    assert sum(ElementTree.fromstring(own._repr_html_()).find(".//math") is not None for own in classes) > 50
