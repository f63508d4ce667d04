from typing import Any

import numpy as np
import pandas
import pint
import pytest

import nut

RUN = nut.parse("class Run { var way: num [km]; time: num [min]; pace: num [km/h]; rel way = pace * time; }")["Run"]


def test_each_row_has_its_own_blanks_and_other_columns_pass_through() -> None:
    days = pandas.to_datetime(["2024-03-01", "2024-03-02", None])
    columns = {"day": days, "way [m]": [5000, None, 8000], "Time": [25, 45, None], 7: ["=1", "NA", None]}
    frame = pandas.DataFrame(columns, index=["a", "b", "b"])
    before = frame.copy()
    with pytest.warns(nut.Note, match="1 of 3 rows failed; the first is b"):
        result = RUN.table(frame.assign(pace=[None, 10, None]))
    expected = frame.assign(pace=[12, 10, None], status=["solved", "solved", "underdetermined"])
    expected["way [m]"] = [5000.0, 7500, 8000]
    pandas.testing.assert_frame_equal(result, expected)
    pandas.testing.assert_frame_equal(frame, before)


def test_a_cell_may_have_a_unit_and_one_that_cannot_be_read_is_kept() -> None:
    units: Any = pint.UnitRegistry()
    result = RUN.table({"way": ["500 m", 2 * units.mile, "far", np.inf]}, {"time": "1 h"}, "pace", reasons=True)
    np.testing.assert_allclose(result["pace [km/h]"], [0.5, 3.218688, np.nan, np.nan])
    assert result["way"].tolist() == [0.5, pytest.approx(3.218688), "far", np.inf]
    assert result["status"].tolist() == ["solved", "solved", "error", "error"]
    assert "`far`" in result["reason"][2]


def test_many_rows_keep_their_order_and_a_result_can_be_asked_again() -> None:
    ways = np.arange(1, 10_001)
    result = RUN.table(pandas.DataFrame({"way": ways, "time": 30}))
    np.testing.assert_allclose(result["pace [km/h]"], 2 * ways, rtol=1e-13)
    pandas.testing.assert_frame_equal(RUN.table(result), result)


def test_a_frame_needs_a_component_but_no_rows() -> None:
    assert list(RUN.table({"way": [], "time": []}).columns) == ["way", "time", "pace [km/h]", "status"]
    with pytest.raises(nut.Error, match="no column names a component"):
        RUN.table({"colour": ["red"]})
