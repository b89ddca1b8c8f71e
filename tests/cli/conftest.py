import json
from types import SimpleNamespace

import pytest

from fmcsp.cli import main

WHITE, BLACK = "Weiß, [bold]007[/] :smile:", "A-12"


@pytest.fixture
def command(capsys):
    """Runs `fmcsp` in this process."""

    def run(*arguments):
        with pytest.raises(SystemExit) as end:
            main([str(argument) for argument in arguments])
        out, err = capsys.readouterr()
        return SimpleNamespace(status=end.value.code, out=out, err=err)

    return run


@pytest.fixture
def blank_figures(monkeypatch):
    """For tests that never look at a study's PDF files, which take two seconds an instance to draw."""
    monkeypatch.setattr("fmcsp.charts.printed.pdf", lambda draw: b"")


@pytest.fixture
def shop(tmp_path):
    """By hand: white first ends its jobs at 11.5 and 42.5, black first at 14 and 76.5."""
    document = {
        "format": "fmcsp-instance",
        "version": 1,
        "name": "[red]Paint\x1b[2J",
        "machines": ["Cut", "Coat"],
        "families": [
            {"name": "White", "jobs": [{"name": WHITE, "times": [4, 2.5]}]},
            {"name": "Black", "jobs": [{"name": BLACK, "times": [3, 6]}]},
        ],
        "initial_setups": {"White": [5, 5], "Black": [5, 8]},
        "setups": {"White": {"Black": [10, 25]}, "Black": {"White": [10, 60]}},
    }
    path = tmp_path / "shop.json"
    path.write_text(json.dumps(document), encoding="utf-8")
    return path


@pytest.fixture
def line(tmp_path):
    """By hand: in the order A, B, C the jobs end at 6, 12 and 23. In the order C, A, B none is late."""
    white = [{"name": "A", "times": [2, 4, None]}, {"name": "B", "times": [4, None, 6]}]
    black = [{"name": "C", "times": [8, 4, None], "due": 15, "weight": 2}]
    document = {
        "format": "fmcsp-instance",
        "version": 2,
        "unit": "min",
        "machines": ["Mix", "Fill 1", "Fill 2"],
        "stages": [{"name": "Mixing", "machines": ["Mix"]}, {"name": "Filling", "machines": ["Fill 1", "Fill 2"]}],
        "families": [{"name": "White", "jobs": white}, {"name": "Black", "jobs": black}],
        "initial_setups": {"White": [0, 0, 0], "Black": [0, 0, 0]},
        "setups": {"White": {"Black": [5, 0, 0]}, "Black": {"White": [9, 0, 0]}},
    }
    path = tmp_path / "line.json"
    path.write_text(json.dumps(document), encoding="utf-8")
    return path
