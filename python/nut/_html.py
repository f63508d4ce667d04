"""Pieces of a notebook's output. Only what is `Html` is markup, and any other text is escaped."""

from collections.abc import Iterable, Sequence
from html import escape

from . import _native

MOST_ROWS = 60


class Html(str):
    """Markup that has been made here or by the native module."""


def join(parts: Iterable[str], between: str = "") -> Html:
    return Html(between.join(part if isinstance(part, Html) else escape(part) for part in parts))


def element(tag: str, *parts: str, style: str = "") -> Html:
    attribute = f' style="{style}"' if style else ""
    return Html(f"<{tag}{attribute}>{join(parts)}</{tag}>")


def math(markup: str) -> Html:
    """A `<math>` element of the native module, in the line."""
    return Html(markup.replace('display="block"', 'displaystyle="true"', 1))


def symbol(name: str) -> Html:
    return math(_native.symbol(name))


def lines(parts: Sequence[str]) -> Html:
    more = [f"and {len(parts) - MOST_ROWS} more"] if len(parts) > MOST_ROWS else []
    return join(element("div", part, style="margin:0.3em 0") for part in [*parts[:MOST_ROWS], *more])


def table(head: Sequence[str], rows: Sequence[Sequence[str]], count: int | None = None) -> Html:
    """The first rows, of `count` in all. A column that is empty is left out."""
    count, rows = len(rows) if count is None else count, rows[:MOST_ROWS]
    kept = [at for at in range(len(head)) if any(row[at] for row in rows)]

    def row(tag: str, cells: Sequence[str]) -> Html:
        return element("tr", *(element(tag, cells[at], style="text-align:left") for at in kept))

    top = element("thead", row("th", head)) if any(head) else ""
    whole = element("table", top, element("tbody", *(row("td", cells) for cells in rows)))
    return join([whole, element("p", f"and {count - len(rows):,} more") if count > len(rows) else ""])


def page(*parts: str) -> str:
    """The classes keep MathJax from reading dollar signs."""
    return f'<div class="tex2jax_ignore mathjax_ignore">{join(parts)}</div>'
