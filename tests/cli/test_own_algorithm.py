import json
import signal
import sys

import pytest

from fmcsp.cli import waiting
from fmcsp.study.folder import StudyFolder

SEARCH = """
print("loading")
calls = []

def search(problem):
    from moves.drawing import draw
    calls.append(1)
    print("searching")
    assert len(calls) == 1
    while not problem.done:
        problem.evaluate(draw(problem))
"""
DRAW = "def draw(problem):\n    return problem.random_order()\n"


@pytest.fixture
def mine(tmp_path):
    """Named like a module that is already loaded, and with a package beside it."""
    folder = tmp_path / "my code"
    (folder / "moves").mkdir(parents=True)
    for name, code in {"random.py": SEARCH, "moves/__init__.py": "", "moves/drawing.py": DRAW}.items():
        (folder / name).write_text(code, encoding="utf-8")
    return folder / "random.py"


def test_solve_takes_a_file_and_keeps_its_prints_out_of_the_result(command, shop, mine, monkeypatch):
    monkeypatch.setattr(waiting, "PATIENCE_SECONDS", 1000)  # With a cold cache, it would also say that it compiles.
    end = command("solve", shop, "--algorithm", f"{mine}:search", "--evaluations", 20, "--json")
    result = json.loads(end.out)
    assert (result["algorithm"], result["front"][0]["makespan"]) == ("random.py:search", 42.5)
    assert end.err.split() == ["loading", "searching"]
    assert "moves" not in sys.modules


@pytest.mark.usefixtures("blank_figures")
def test_code_that_failed_may_be_mended_but_code_that_ran_may_not_change(command, line, mine, tmp_path):
    out, drawing = tmp_path / "study", mine.parent / "moves" / "drawing.py"
    flags = "--split-families", "--objectives", "changeover_time,late_jobs", "--evaluations", 60, "--workers", 1
    arguments = "compare", line, "--algorithms", f"random,{mine}:search", *flags, "--runs", 2, "--out", out
    drawing.write_text("def draw(problem):\n    return 1 / 0\n", encoding="utf-8")
    failed = command(*arguments)
    assert failed.status == 1
    assert "seeds 1, 2: your algorithm random.py:search failed in drawing.py, line 2: ZeroDivisionError" in failed.err

    drawing.write_text(DRAW, encoding="utf-8")
    assert command(*arguments).status == 0
    assert [record.front for record in StudyFolder(out).records()] == [((5, 1), (9, 0))] * 4
    assert not any(":" in path.name for path in out.rglob("*"))
    assert "random.py:search" in (out / "paper" / "summary.tex").read_text(encoding="utf-8")

    for file in (drawing, mine):
        code = file.read_bytes()
        file.write_bytes(code + b"changed = True\n")
        refused = command(*arguments)
        assert (refused.status, "whose code has changed" in refused.err) == (2, True)
        file.write_bytes(code)


@pytest.mark.parametrize(
    ("code", "named", "message"),
    [
        ("", "mine.py", "Write it as my_file.py:my_search"),
        ("", "absent.py:search", "absent.py: cannot be used"),
        ("def search(problem): pass", "mine.py:serach", "Did you mean 'search'?"),
        ("def search(): pass", "mine.py:search", "must take one argument"),
        ("\ndef search(problem) pass", "mine.py:search", "failed in mine.py, line 2: SyntaxError"),
        ("import no_such_thing", "mine.py:search", "failed in mine.py, line 1: ModuleNotFoundError"),
        ("raise SystemExit(0)", "mine.py:search", "failed in mine.py, line 1: SystemExit"),
    ],
)
def test_a_file_that_cannot_be_used_is_refused_before_any_run(command, shop, tmp_path, code, named, message):
    (tmp_path / "mine.py").write_text(code, encoding="utf-8")
    end = command("compare", shop, "--algorithms", tmp_path / named, "--out", tmp_path / "study")
    assert (end.status, (tmp_path / "study").exists()) == (2, False)
    assert message in end.err


def test_a_later_ctrl_c_interrupts_code_that_never_looks_at_the_first(monkeypatch):
    monkeypatch.setattr(waiting, "PATIENCE_SECONDS", 1000)
    with waiting.stop_on_ctrl_c() as stop:
        signal.raise_signal(signal.SIGINT)
        signal.raise_signal(signal.SIGINT)
        assert stop.is_set()
        monkeypatch.setattr(waiting, "PATIENCE_SECONDS", -1)
        with pytest.raises(KeyboardInterrupt):
            signal.raise_signal(signal.SIGINT)
