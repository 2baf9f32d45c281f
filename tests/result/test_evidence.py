"""What the summary says when the data show no structure."""

import numpy as np
import pytest

import fiedler_sgl
from fiedler_sgl import datasets


@pytest.mark.parametrize("shape", [(6, 40), (40, 40), (300, 12)])
def test_noise_is_named_first_and_has_no_findings(shape):
    text = repr(fiedler_sgl.fit(np.random.default_rng(1).standard_normal(shape)))
    assert "no structure" in text.splitlines()[0]
    assert "Module" not in text
    assert "Strongest" not in text


def test_one_certain_pair_among_noise_is_structure():
    X = np.random.default_rng(1).standard_normal((100, 40))
    X[:, 1] += X[:, 0]
    assert "no structure" not in repr(fiedler_sgl.fit(X))


def test_a_graph_without_probabilities_makes_no_claim():
    X = datasets.signals(datasets.grid_graph(9), 5)
    assert "no structure" not in repr(fiedler_sgl.fit(X, beta=1, mu=0))
