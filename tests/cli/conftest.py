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
