import pytest

from fmcsp.solver.jit import caching
from fmcsp.solver.jit.compiling import kernel


def test_a_change_in_a_subfolder_gives_another_cache_folder(tmp_path, monkeypatch):
    monkeypatch.setattr(caching, "SOURCES", tmp_path)
    source = tmp_path / "engine" / "search" / "moves.py"
    source.parent.mkdir(parents=True)
    folders = []
    for text in ("STEP = 1", "STEP = 2", "STEP = 1"):
        source.write_text(text, encoding="utf-8")
        folders.append(caching.cache_folder())
    assert folders[0] == folders[2] != folders[1]


def test_the_digest_covers_the_whole_solver(pytestconfig):
    assert caching.SOURCES.samefile(pytestconfig.rootpath / "fmcsp" / "solver")


@pytest.mark.parametrize(("second", "files", "answer"), [("other.moves", 2, 21), ("one.moves", 1, 14)])
def test_kernels_share_a_file_only_if_their_whole_names_are_equal(tmp_path, monkeypatch, second, files, answer):
    monkeypatch.setattr(caching, "_FOLDER", tmp_path)

    def scaling(module, factor):
        def scale(number):
            return factor * number

        scale.__module__ = module
        return kernel(scale)

    assert (scaling("one.moves", 2)(7), scaling(second, 3)(7)) == (14, answer)
    assert len(list(tmp_path.iterdir())) == files
