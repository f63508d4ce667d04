import math
import pickle
from typing import Any
from xml.etree import ElementTree

import numpy as np
import pandas
import pint
import pytest

import nut

UNITS: Any = pint.UnitRegistry()
MODEL = nut.parse("""
class Cup { var t, room: num [degC]; k: num [1/min]; rel der(t) = -k * (t - room); }
class Fall { var h, v: num; rel der(h) = v; der(v) = -2; when h < 0 { print('down'); terminate } }
class Burst { var x: num; rel der(x) = x ^ 2; }
class Decays { var x: array 3 of num; rel for i := 1 to 3 do der(x[i]) = -i * x[i] od; }
class Line { var x: num [m]; y, offset: num [N]; slope: num [N/m]; zero: num [m];
             rel y = offset + slope * x; offset + slope * zero = 0; }
class Twins { var x, y, a, b: num; rel y = a * b * x; }
""")
CUP = {"t": 90, "room": 20, "k": 0.1}


@pytest.mark.parametrize(
    "when",
    [
        {"until": "0.5 h", "every": "10 min"},
        {"until": 1800, "every": 10 * UNITS.min},
        {"times": np.arange(4) * 10 * UNITS.min},
    ],
)
def test_a_cup_cools_by_the_exponential(when: dict[str, Any]) -> None:
    rows = MODEL["Cup"].simulate(CUP, find="t[K]", **when)
    assert (rows["now"].tolist(), rows.units) == ([0, 10, 20, 30], {"now": "min", "t": "K"})
    np.testing.assert_allclose(rows["t"], 293.15 + 70 * np.exp(-np.arange(4)), rtol=1e-6)
    assert list(rows.to_frame().columns) == ["now [min]", "t [K]"]
    assert len(ElementTree.fromstring(rows._repr_html_()).findall(".//tr")) == 5


@pytest.mark.parametrize(
    "when", [{}, {"until": "3 kg"}, {"until": 1, "every": 0}, {"times": [2, 1]}, {"times": [-1, 1]}, {"until": [1]}]
)
def test_wrong_times_are_refused(when: dict[str, Any]) -> None:
    with pytest.raises(nut.Error) as caught:
        MODEL["Cup"].simulate(CUP, **when)
    assert caught.value.status == "error" and "--" not in str(caught.value)


def test_an_event_ends_a_run_at_its_time() -> None:
    rows = MODEL["Fall"].simulate({"h": 2, "v": 0}, until=5)
    assert (rows["now"][-1], rows.terminated, rows.printed) == (pytest.approx(2**0.5), True, "down\n")


def test_a_run_that_fails_keeps_its_rows() -> None:
    with pytest.raises(nut.Error) as caught:
        MODEL["Burst"].simulate({"x": 1}, times=[0, 0.5, 0.75, 2])
    np.testing.assert_allclose(pickle.loads(pickle.dumps(caught.value)).trajectory["x"], [1, 2, 4], rtol=1e-5)


def test_the_uncertainty_of_a_start_decays_with_it() -> None:
    rows = MODEL["Cup"].simulate({**CUP, "t": "90±2"}, times=[0, 600], find="t")
    np.testing.assert_allclose(rows.uncertainties["t"], [2, 2 * math.exp(-1)], rtol=1e-3)
    assert "der(t)" in str(MODEL["Cup"].plan(["t", "room", "k"]))


def test_the_name_of_an_array_gives_a_row_for_each_time() -> None:
    rows = MODEL["Decays"].simulate({"x": np.ones(3)}, until=1, every=0.5)
    np.testing.assert_allclose(rows["x"], np.exp(-np.outer([0, 0.5, 1], [1, 2, 3])), rtol=1e-5)


def test_steady_states_are_found_over_arrays() -> None:
    answer = MODEL["Cup"].compute({"room": np.array([5, 20]), "k": 1}, "t", steady=True)
    np.testing.assert_allclose(answer["t"], [5, 20])


def test_a_line_has_the_coefficients_and_the_errors_of_polyfit() -> None:
    x = np.arange(10.0)
    y = 3 + 2 * x + np.random.default_rng(1).normal(0, 0.1, 10)
    frame = pandas.DataFrame({"sample": list("abcdefghij"), "x [cm]": 100 * x, "y": y})
    fit = MODEL["Line"].fit(frame, "slope,offset", "y", find="zero")
    (slope, offset), covariance = np.polyfit(x, y, 1, cov=True)
    assert dict(fit) == pytest.approx({"slope": slope, "offset": offset, "zero": -offset / slope})
    errors = np.sqrt(covariance.diagonal())
    assert [fit.uncertainties["slope"], fit.uncertainties["offset"]] == pytest.approx(errors)
    assert fit.correlations["slope"]["offset"] == pytest.approx(covariance[0, 1] / errors.prod())
    np.testing.assert_allclose(fit.residuals["y"], y - offset - slope * x, atol=1e-9)
    assert fit.rss == pytest.approx((fit.residuals["y"] ** 2).sum()) and fit.degrees_of_freedom == 8
    assert fit.units["slope"] == "N/m" and ElementTree.fromstring(fit._repr_html_()).find(".//math") is not None


def test_uncertainties_of_the_data_are_weights() -> None:
    fit = MODEL["Line"].fit({"x": [0, 0], "y": [10, 20], "± y": [1, 2]}, "offset", "y", {"slope": 1})
    assert (fit["offset"], fit.uncertainties["offset"]) == pytest.approx((12, 0.8**0.5))


def test_parameters_that_the_data_cannot_tell_apart_are_underdetermined() -> None:
    with pytest.raises(nut.Error) as caught:
        MODEL["Twins"].fit({"x": [1, 2, 3], "y": [2, 4.1, 5.9]}, ["a", "b"], "y")
    assert caught.value.status == "underdetermined"


def test_a_table_gets_a_column_of_uncertainties() -> None:
    result = MODEL["Line"].table({"x": ["2±0.1", nut.Uncertain(3, 0.2)]}, {"slope": 5, "offset": 0}, "y")
    np.testing.assert_allclose(result[["y [N]", "± y [N]"]], np.array([[10, 0.5], [15, 1]]))
