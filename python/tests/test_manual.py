import doctest
import re
from pathlib import Path

import pytest

import nut

PAGE = Path(__file__).parents[2] / "docs" / "python.md"


def check(text: str, name: str) -> None:
    test = doctest.DocTestParser().get_doctest(text, {"nut": nut}, name, None, 0)
    outcome = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(test)
    assert outcome.attempted > 0 and outcome.failed == 0


def test_every_example_in_the_manual_prints_what_it_shows(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.chdir(tmp_path)
    check("\n".join(re.findall(r"```pycon\n(.*?)```", PAGE.read_text("utf-8"), re.DOTALL)), PAGE.name)


@pytest.mark.parametrize("owner", [nut, nut.solve])
def test_so_does_every_example_in_a_docstring(owner: object) -> None:
    check(owner.__doc__ or "", "docstring")
