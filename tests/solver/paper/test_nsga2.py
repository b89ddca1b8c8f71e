import sys

import numpy as np
import pytest

import fmcsp
from fmcsp.solver.baselines.nsga2 import shifted


def test_without_pymoo_the_error_says_how_to_install_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "pymoo", None)
    with pytest.raises(fmcsp.InputError, match=r'needs pymoo.*pip install "\.\[nsga2\]"'):
        fmcsp.solve(fmcsp.generate("SSU", 3, 3), "nsga2")


def test_a_mutation_moves_one_gene_and_keeps_the_others_in_order():
    random, chromosome = np.random.default_rng(1), np.arange(9)
    children = [shifted(chromosome, 3, random) for _ in range(50)]
    assert any((child != chromosome).any() for child in children)
    for child in children:
        assert sorted(child) == list(chromosome)
        assert any((np.diff(child[child != gene]) > 0).all() for gene in chromosome)


def test_without_a_budget_one_thread_breeds_its_generations():
    pytest.importorskip("pymoo")
    parameters = {"population": 11, "generations": 6}
    result = fmcsp.solve(fmcsp.generate("SSU", 5, 3), "nsga2", threads=2, parameters=parameters)
    assert (result.evaluations, result.threads) == (66, 1)
