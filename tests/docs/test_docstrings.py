"""Each public name says what it takes, and its example gives what it shows."""

import doctest
import inspect
import re

import pytest

import fmcsp
from tests.docs.pages import ROOT

public_names = pytest.mark.parametrize("name", fmcsp.__all__)


@public_names
def test_the_example_gives_what_it_shows(name, monkeypatch):
    monkeypatch.chdir(ROOT)
    example = doctest.DocTestParser().get_doctest(getattr(fmcsp, name).__doc__, {"fmcsp": fmcsp}, name, None, 0)
    failed, attempted = doctest.DocTestRunner(verbose=False).run(example)
    assert attempted and not failed


@public_names
def test_every_parameter_is_described(name):
    public = getattr(fmcsp, name)
    described = re.findall(r"^    (\w+): ", inspect.getdoc(public), re.MULTILINE)
    if inspect.isfunction(public) or name in ("Point", "Result"):
        assert described == list(inspect.signature(public).parameters)
    elif name == "Instance":  # Only some of its fields are public.
        assert set(described) <= set(dir(fmcsp.generate("SSU", 2, 2)))


def test_type_checkers_are_told_to_read_the_annotations():
    assert (ROOT / "fmcsp" / "py.typed").is_file()
