import math
import pickle
import runpy
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np
import pint
import pytest

import nut

UNITS: Any = pint.UnitRegistry()
MODEL = nut.parse("""
class Trip { var way: num [km]; time: num [min]; speed: num [km/h]; rel way = speed * time; time > 0; }
class Heat { var hot, cold: num [degC]; rise: num [K]; rel rise = hot - cold; }
class Same { var m, n: num [kg]; w, v: num [rad/s]; p, q: num [percent]; rel m = n; w = v; p = q; }
class Rod {
  var n: integer; t: array n of num [m]; total: num [m];
  rel for i := 2 to n - 1 do t[i - 1] - 2 * t[i] + t[i + 1] = 0 od; total = sum(t[i] for i := 1 to n);
}
class Coil { var z: complex [ohm]; u: complex [V]; i: complex [A]; rel u = z * i; }
class Square { var x, y: num; rel y = x ^ 2; }
class Label { var name, shown: text; is_long: bool; rel name -> shown, is_long { shown := name; is_long := length(name) > 3 }; }
class Fee { var cost, fee, total: num; init fee := 5; rel total = cost + fee; }
""")
TRIP = MODEL["Trip"]


def test_numbers_texts_and_units_in_names_agree() -> None:
    for way in ({"way": 30}, {"way": "30000 m"}, {"way[m]": 3e4}, {"way": np.int8(30)}, {"way": np.array(30.0)}):
        answer = TRIP.compute({**way, "time": 20}, find=["speed[m/s]"])
        assert (answer["speed"], answer.units["speed"], answer.status) == (pytest.approx(25), "m/s", "solved")


@pytest.mark.parametrize(
    ("givens", "status", "words"),
    [
        ({"way": 1}, "underdetermined", "speed"),
        ({"way": 1, "time": -1}, "contradictory", "time > 0"),
        ({"wey": 1, "time": 1}, "error", "did you mean `way`"),
        ({"way": "3 kg", "time": 1}, "error", "mass"),
        ({"way": math.nan, "time": 1}, "error", ""),
        ({"way": math.inf, "time": 1}, "error", ""),
        ({"way": {}, "time": 1}, "error", "`way` cannot be a `dict`"),
        ({"way": 1j, "time": 1}, "error", "complex"),
        ({"way": 1, "time": np.timedelta64(5, "ns")}, "error", "timedelta"),
        ({"way": ["1 m", "2 m"], "tim": 1}, "error", "did you mean `time`"),
        ({"way": [1, 2], "time": [1, 2, 3]}, "error", "broadcast"),
        ({"way": 3 * UNITS.kg, "time": 1}, "error", "mass"),
        ({"way[m]": 3 * UNITS.m, "time": 1}, "error", "once"),
    ],
)
def test_a_failure_has_its_status_also_after_pickling(givens: dict[str, Any], status: str, words: str) -> None:
    with pytest.raises(nut.Error) as caught:
        TRIP.compute(givens, find="speed")
    copy = pickle.loads(pickle.dumps(caught.value))
    assert (copy.status, copy.message, str(copy)) == (status, caught.value.message, str(caught.value))
    assert words in str(copy)


def test_a_float_is_the_decimal_that_it_prints_as() -> None:
    assert nut.solve("y = 0.3 - (a - b)", givens={"a": 1000.6, "b": 1000.3})["y"] == 0
    assert nut.solve("y = a - b", givens={"a": 10**20 + 1, "b": Decimal("1e20")})["y"] == 1
    assert nut.solve("y = a / 7 + b", givens={"a": Fraction(1, 3), "b": 0.1}, exact=True)["y"] == Fraction(31, 210)


@pytest.mark.parametrize(
    ("owner", "name", "value", "goal", "expected"),
    [
        ("Same", "m", 2 * UNITS.lb, "n", 0.90718474),
        ("Same", "m", 1 * UNITS.ton, "n", 907.18474),
        ("Same", "m", 1 * UNITS.metric_ton, "n", 1000),
        ("Same", "m", 1 * UNITS.carat, "n", 0.0002),
        ("Same", "m", 1 * UNITS.N / UNITS.standard_gravity, "n", 1 / 9.80665),
        ("Same", "w", 60 * UNITS.rpm, "v", 2 * math.pi),
        ("Same", "w", 180 * UNITS.deg / UNITS.s, "v", math.pi),
        ("Same", "p", UNITS.Quantity(0.05), "q", 5),
        ("Same", "p", 5 * UNITS.percent, "q", 5),
    ],
)
def test_a_pint_quantity_keeps_its_size(owner: str, name: str, value: Any, goal: str, expected: float) -> None:
    assert MODEL[owner].compute({name: value}, goal)[goal] == pytest.approx(expected, rel=1e-13)
    assert MODEL[owner].compute({name: value * np.ones(2)}, goal)[goal] == pytest.approx([expected] * 2, rel=1e-13)


def test_a_temperature_and_a_difference_are_not_confused() -> None:
    heat, of = MODEL["Heat"], UNITS.Quantity
    assert heat.compute({"cold": of(68, "degF"), "rise": of(9, "delta_degF")})["hot"] == pytest.approx(25)
    for givens in ({"cold": of(5, "delta_degC"), "rise": 1}, {"cold": 1, "rise": of(5, "degC")}):
        with pytest.raises(nut.Error, match="difference"):
            heat.compute(givens)
    with pytest.raises(nut.Error, match="cycles"):
        MODEL["Same"].compute({"w": 50 * UNITS.Hz}, "v")


def test_an_array_with_a_foreign_unit_is_refused() -> None:
    class Measured(np.ndarray[Any, Any]):
        unit = "mile"

    with pytest.raises(nut.Error, match="not Pint's"):
        TRIP.compute({"way": np.ones(2).view(Measured), "time": 1})


def test_arrays_broadcast_and_a_point_that_fails_is_nan() -> None:
    ways, times = np.arange(1, 7)[::2, None], np.array([30, -1, np.nan, 15], dtype=np.float32)
    answer = TRIP.compute({"way": ways, "time": times})
    np.testing.assert_allclose(answer["speed"], np.where(times > 0, 60 * ways / times, np.nan), rtol=1e-13)
    assert answer.status.tolist() == [["solved", "contradictory", "error", "solved"]] * 3
    assert answer.units == {"speed": "km/h"}
    assert "6 of 12 points failed; the first is [0, 1]" in answer.notes[0]
    assert list(answer.to_frame().columns) == ["speed [km/h]", "status"]


def test_arrays_may_be_empty_masked_or_lists_of_any_givens() -> None:
    assert TRIP.compute({"way": np.zeros((0, 3)), "time": 1})["speed"].shape == (0, 3)
    masked = TRIP.compute({"way": np.ma.array([1, 2], mask=[True, False]), "time": 60})
    np.testing.assert_array_equal(masked["speed"], [np.nan, 2])
    mixed = TRIP.compute({"way": [1, "500 m", 2 * UNITS.km, "far"], "time": 60})
    np.testing.assert_allclose(mixed["speed"], [1, 0.5, 2, np.nan])
    assert mixed.status[3] == "error"


def test_roots_over_an_array_satisfy_their_law() -> None:
    payments = np.linspace(400, 900, 3000)
    rates = nut.load("finance")["Loan"].compute({"principal": 9000, "periods": 24, "payment": payments}, "rate")["rate"]
    np.testing.assert_allclose(9000 * rates / -np.expm1(-24 * np.log1p(rates)), payments, rtol=1e-11)


def test_the_last_axes_of_an_array_component_are_its_own() -> None:
    rod = MODEL["Rod"]
    np.testing.assert_allclose(rod.compute({"t": [0, None, None, 6]}, "t")["t"], [0, 2, 4, 6])
    assert rod.compute({"t[cm]": np.array([100, 200, 300])}) == {"n": 3, "total": 6}
    assert type(rod.compute({"t": [1, 2]})["n"]) is int
    np.testing.assert_allclose(rod.compute({"t": np.array([[1, 2, 3], [1, 2, 4]])}, "total")["total"], [6, np.nan])
    answer = rod.compute({"n": 3, "t[1]": 0, "t[3]": np.array([2, 4])}, "t")
    np.testing.assert_allclose(answer["t"], [[0, 1, 2], [0, 2, 4]])
    np.testing.assert_allclose(rod.compute({"n": [3, 5], "t[1]": 0, "t[2]": 1}, "total")["total"], [3, 10])


def test_complex_numbers_go_in_and_out() -> None:
    coil = MODEL["Coil"]
    assert coil.compute({"z": 3 - 4e-5j, "i": 2})["u"] == pytest.approx(6 - 8e-5j)
    assert coil.compute({"z": (3 + 4j) * UNITS.kiloohm, "i": 1j}, "u")["u"] == pytest.approx(-4000 + 3000j)
    np.testing.assert_allclose(coil.compute({"z": np.array([1j, 2]), "u": 4}, "i")["i"], [-4j, 2])


def test_a_text_is_taken_as_it_is() -> None:
    assert MODEL["Label"].compute({"name": " 'nil "}) == {"shown": " 'nil ", "is_long": True}
    answer = MODEL["Label"].compute({"name": np.array(["a", "long"])})
    assert (answer["shown"].tolist(), answer["is_long"].tolist()) == (["a", "long"], [0, 1])


def test_none_leaves_out_an_initial_value() -> None:
    assert MODEL["Fee"].compute({"cost": 1, "total": 9, "fee": None})["fee"] == 8
    assert MODEL["Fee"].compute({"cost": [1, 2], "total": 9, "fee": None})["fee"].tolist() == [8, 7]


def test_solutions_are_noted_listed_and_chosen() -> None:
    square = MODEL["Square"]
    assert square.compute({"y": 4}).notes and square.compute({"y": [4, 9]}).notes
    listed = square.compute({"y": 4}, all=True)
    assert ([own["x"] for own in listed.solutions], listed.complete) == ([2, -2], True)
    assert square.compute({"y": [4, 9]}, guess={"x": -1})["x"].tolist() == [-2, -3]
    assert nut.solve("y = x * (4 - x)", maximize="y")["x"] == pytest.approx(2)


def test_uncertainties_add_in_quadrature() -> None:
    givens = {"way": nut.Uncertain(100, 3), "time": "60±4%"}
    answer = TRIP.compute(givens)
    assert answer.uncertainties["speed"] == pytest.approx(5)
    assert answer.budget["speed"] == pytest.approx({"time": 16 / 25, "way": 9 / 25})
    np.testing.assert_allclose(TRIP.compute({**givens, "way": [100, 50]}).uncertainties["speed"], [4, 2])
    sampled = TRIP.compute({"way": "100±3", "time": 60}, samples=4000)
    assert sampled.intervals["speed"] == pytest.approx([100 - 1.96 * 3, 100 + 1.96 * 3], abs=0.5)


def test_what_may_be_misread_is_a_warning_at_the_line_of_the_call() -> None:
    with pytest.warns(nut.Note, match="read as a difference") as caught:
        TRIP.compute({"way": "50+-1", "time": 1})
    assert caught[0].filename == __file__


def test_an_exported_plan_runs(tmp_path: Path) -> None:
    plan = nut.load("geometry")["Triangle"].plan("a,b,c", "area")
    assert plan.steps[-1] == ("formula", ["area"])
    (tmp_path / "area.py").write_text(plan.emit("python"))
    exported = runpy.run_path(str(tmp_path / "area.py"))
    assert exported["compute"](3, 4, 5) == {"area": pytest.approx(6)}
    assert "t[3]" in str(MODEL["Rod"].plan(["t[1]", "t[2]"], "total", fixed={"n": 3}))
    with pytest.raises(nut.Error) as caught:
        TRIP.plan("way", "speed")
    assert caught.value.status == "underdetermined"
