"""Frames of pandas as tables."""

from numbers import Real
from typing import Any

import numpy as np
import pandas
from numpy.typing import NDArray

from . import _pint
from ._answer import numbers
from ._errors import reworded, warn
from ._givens import Asking, Uncertain, plain, written
from ._native import Session

Cells = NDArray[np.float64] | list[Any]


def _cell(session: Session, title: str, cell: Any) -> Any:
    if type(cell) is str:
        return cell
    if (quantity := _pint.quantity(cell)) is not None:
        magnitude, unit = _pint.translated(session, quantity)
        return None if np.ndim(magnitude) == 0 and np.isnan(magnitude) else f"{plain(magnitude, title)} {unit}"
    if isinstance(cell, Uncertain):
        return f"{float(cell.value)}±{float(cell.uncertainty)}"
    if isinstance(cell, list | tuple | np.ndarray):
        return str(np.asarray(cell, dtype=object).tolist()).replace("None", "nil")
    if pandas.isna(cell):
        return None
    if isinstance(cell, complex):
        return written(complex(cell))
    return (
        float(cell) if isinstance(cell, Real) and not isinstance(cell, bool) and np.isfinite(float(cell)) else str(cell)
    )


def _cells(session: Session, title: str, column: "pandas.Series[Any]") -> Cells:
    if getattr(column.dtype, "kind", "O") in "iuf" and _pint.quantity(column) is None:
        return np.asarray(column.to_numpy(dtype=np.float64, na_value=np.nan))
    return [_cell(session, f"the column `{title}`", cell) for cell in column.tolist()]


def columns(session: Session, frame: pandas.DataFrame) -> tuple[list[tuple[str, Cells]], int]:
    """And the count of rows."""
    return [(str(title), _cells(session, str(title), column)) for title, column in frame.items()], len(frame)


def _value(cell: Any) -> Any:
    return Uncertain(*cell) if isinstance(cell, tuple) else numbers(cell)


def _filled(old: "pandas.Series[Any] | None", cells: Cells) -> "pandas.Series[Any]":
    """A cell that could not be read stays as it was."""
    if isinstance(cells, list):
        new = pandas.Series(np.fromiter(map(_value, cells), dtype=object, count=len(cells))).infer_objects()
    else:
        new = pandas.Series(cells)
    if old is None:
        return new
    if old.dtype.kind in "iuf" and not old.hasnans and _pint.quantity(old) is None:
        return old
    is_unread = new.isna() & old.notna()
    return new.astype(object).mask(is_unread, old.astype(object)) if is_unread.any() else new


def table(session: Session, asking: Asking, frame: pandas.DataFrame, reasons: bool) -> pandas.DataFrame:
    answered, old_status, failures, notes = session.table(asking, columns(session, frame))
    old = [column for _, column in frame.reset_index(drop=True).items()]
    titles, parts = [], []
    for at, (title, cells) in enumerate(answered):
        if at != old_status:
            titles.append(frame.columns[at] if at < len(old) and title == str(frame.columns[at]).strip() else title)
            parts.append(old[at] if cells is None else _filled(old[at] if at < len(old) else None, cells))
    status, why = np.full(len(frame), "solved", dtype=object), np.full(len(frame), "", dtype=object)
    for row, own, reason in failures:
        status[row], why[row] = own, reworded(reason)
    for title, texts in [("status", status), ("reason", why)][: 2 if reasons else 1]:
        titles.append(title)
        parts.append(pandas.Series(texts, dtype=str))
    if failures and not reasons:
        row, _, reason = failures[0]
        notes.append(f"{len(failures):,} of {len(frame):,} rows failed; the first is {frame.index[row]}: {reason}")
    warn(notes)
    return pandas.concat(parts, axis=1).set_axis(titles, axis=1).set_axis(frame.index, axis=0)
