"""`posterior` from a table to its probabilities."""

import _thread
import threading
from signal import SIGINT, default_int_handler
from signal import signal as set_handler

import numpy as np
import pytest
from scipy import signal, sparse

from fiedler_sgl import ConvergenceWarning, datasets, fit, metrics, posterior
from fiedler_sgl._posterior import agreement, infer

GRID = datasets.grid_graph(25)
X = datasets.signals(GRID, 100)


def listed(found, truth):
    """Whether each edge of the list at a rate of 0.1 is true."""
    table = found.table(fdr=0.1)
    return truth.toarray()[table["source"], table["target"]] != 0


def apart(first, second):
    return abs(first.probability - second.probability).max()


@pytest.fixture(scope="module")
def found():
    return posterior(X)


def test_it_has_fits_graph_and_ranks_better_than_its_weights(found):
    assert found.converged
    assert found.graph.edges() == fit(X).edges()
    ours, fits = (
        metrics.average_precision(each, GRID) for each in (found.probability, found.graph)
    )
    assert ours > fits
    true = listed(found, GRID)
    assert true.mean() > 0.8
    assert true.sum() > 0.6 * GRID.nnz / 2
    for matrix in (found.probability, found.mean):
        assert isinstance(matrix, sparse.csr_array)
        assert (matrix != matrix.T).nnz == 0
        assert not matrix.diagonal().any()
    assert 0 < found.probability.data.min() <= found.probability.data.max() <= 1


def test_the_objective_changes_only_the_graph(found):
    assert apart(found, posterior(X, degree=2)) == 0


def test_the_seed_decides_the_result_and_the_threads_do_not(found):
    assert apart(found, posterior(X, n_threads=3)) == 0
    assert 0 < apart(found, posterior(X, random_state=1)) < 0.15


def test_the_unit_changes_only_the_mean(found):
    scaled = posterior(
        1024 * X,
    )
    assert apart(found, scaled) < 0.15
    assert metrics.relative_error(scaled.mean * 1024.0**2, found.mean) < 0.05


def test_many_samples_give_the_true_signed_weights():
    truth = datasets.grid_graph(12, negative_share=0.4)
    found = posterior(datasets.signals(truth, 5000), signed=True, robust=False)
    assert metrics.relative_error(found.mean, truth) < 0.06
    assert found.probability.toarray()[abs(truth.toarray()) > 0.5].min() > 0.99
    table = found.table().head(10)
    weights = truth.toarray()
    diagonal = abs(weights).sum(axis=1) + 0.5
    partial = (weights / np.sqrt(np.outer(diagonal, diagonal)))[table["source"], table["target"]]
    np.testing.assert_allclose(table["partial_correlation"], partial, atol=0.04)
    assert list(table["sign"]) == list(np.sign(partial))


def test_a_link_that_only_connects_the_graph_is_in_doubt():
    found = posterior(np.hstack([X[:, :9], datasets.signals(GRID, 100, random_state=1)[:, :9]]))
    links = found.graph.adjacency.toarray()[:9, 9:] > 0
    across = found.probability.toarray()[:9, 9:][links]
    assert across.min() > 0
    assert across.max() < 0.7


def spoiled_noise(kind):
    random = np.random.default_rng(0)
    Z = random.normal(size=(120, 24))
    return {
        "plain": Z,
        "follow each other": signal.lfilter([1], [1, -0.9], Z, axis=0),
        "heavy tails": Z * np.sqrt(3 / random.chisquare(3, (120, 1))),
        "gaps were filled": np.where(random.random(Z.shape) < 0.3, np.nan, Z),
    }[kind]


@pytest.mark.filterwarnings("ignore:the data show")
@pytest.mark.parametrize(
    "kind",
    ["plain", "follow each other", "heavy tails", "gaps were filled"],
)
def test_noise_has_no_edge_and_the_notes_say_why_samples_count_for_less(kind):
    assert posterior(spoiled_noise(kind)).table(fdr=0.1).empty
    found = posterior(spoiled_noise(kind), robust=False, signed=True, memory=False)
    counted = [note for note in found.notes if "independent ones" in note]
    assert [kind in note for note in counted] == [True] * (kind != "plain")


def test_a_right_prior_helps_and_a_wrong_one_is_outweighed():
    few, order = X[:40], np.random.default_rng(0).permutation(25)
    alone, right, wrong = (
        metrics.average_precision(posterior(few, prior=prior).probability, GRID)
        for prior in (None, GRID, GRID[order][:, order])
    )
    assert right > 0.95 > alone + 0.1
    assert wrong > alone - 0.03


@pytest.mark.filterwarnings("ignore:the 4 chains")  # two copies seldom swap their edges
def test_two_nodes_and_copies_of_a_node():
    assert posterior(np.c_[X[:, 0], X[:, 0] + X[:, 24]]).probability[0, 1] > 0.99
    found = posterior(np.c_[X[:, :8], X[:, 0]])
    assert found.probability[0, 8] > 0.99
    assert np.isfinite(found.mean.data).all()


def test_r_hat_tells_chains_that_agree_from_those_that_differ_or_drift():
    draws = np.random.default_rng(0).standard_cauchy((4, 400, 3))
    draws[0, :, 1] += 5
    draws[:, 200:, 2] += 5
    same, shifted, drifting = agreement.r_hat(draws)
    assert same == pytest.approx(1, abs=0.01)
    assert min(shifted, drifting) > 1.1


def test_r_hat_tells_chains_whose_spreads_differ():
    draws = np.random.default_rng(0).normal(size=(4, 400, 1))
    draws[0] *= 4
    assert agreement.r_hat(draws)[0] > 1.1


def test_chains_that_do_not_agree_draw_a_warning(monkeypatch):
    monkeypatch.setattr(infer, "AGREED", 0.5)
    monkeypatch.setattr(infer, "_STAGES", (128,))
    with pytest.warns(ConvergenceWarning, match="did not converge in 128 sweeps"):
        found = posterior(X)
    assert not found.converged
    assert "NOT converged" in repr(found)
    assert "did not converge" in found.notes[-1]


def test_ctrl_c_stops_chains_that_would_not_end(monkeypatch):
    def endless(*arguments):
        threading.Timer(0.1, _thread.interrupt_main).start()
        return until_agreed(*arguments)

    until_agreed = infer._until_agreed
    monkeypatch.setattr(infer, "_STAGES", (2**30,))
    monkeypatch.setattr(infer, "_MOST_SWEEPS", 2**30)
    monkeypatch.setattr(infer, "_until_agreed", endless)
    # A job in the background starts with Ctrl-C ignored.
    previous = set_handler(SIGINT, default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            posterior(X, n_threads=2)
    finally:
        set_handler(SIGINT, previous)


def test_the_progress_bar_is_drawn_when_asked(capsys):
    posterior(X[:, :6], progress=True)
    assert "posterior" in capsys.readouterr().err


def test_options_are_checked_as_fit_checks_them():
    with pytest.raises(TypeError, match="n_sweeps"):
        posterior(X, n_sweeps=5)
    with pytest.raises(ValueError, match="signed must be"):
        posterior(X, signed="yes")


@pytest.mark.parametrize("seed", range(3))
def test_the_chains_agree_on_a_tree_whose_nodes_are_much_alike(seed):
    random = np.random.default_rng(seed)
    table = random.normal(size=(300, 20)) * random.lognormal(size=20)
    for node in range(1, 20):
        table[:, node] += table[:, random.integers(node)]
    assert posterior(table).converged
