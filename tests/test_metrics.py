import numpy as np
import pytest
from sklearn import metrics as reference

from fiedler_sgl import datasets, metrics
from fiedler_sgl._common.edge_lists import laplacian_of
from fiedler_sgl.baselines import Estimate
from graphs import signed_graph


@pytest.mark.parametrize("seed", range(5))
def test_edge_metrics_agree_with_scikit_learn(seed):
    truth = datasets.erdos_renyi_graph(20, random_state=seed)
    other = datasets.erdos_renyi_graph(20, random_state=seed + 10)
    estimate = (truth + other).toarray().round() * ((truth + other).toarray() > 1)
    upper = np.triu_indices(20, 1)
    true, weights = truth.toarray()[upper] > 0, estimate[upper]
    for ours, theirs, found in [
        (metrics.edge_precision, reference.precision_score, weights > 0),
        (metrics.edge_recall, reference.recall_score, weights > 0),
        (metrics.edge_f1, reference.f1_score, weights > 0),
        (metrics.average_precision, reference.average_precision_score, weights),
    ]:
        assert ours(estimate, truth) == pytest.approx(theirs(true, found))


def test_the_truth_and_the_empty_graph():
    truth, empty = datasets.ring_graph(10), np.zeros((10, 10))
    assert metrics.relative_error(1.25 * truth, truth) == pytest.approx(0.25)
    assert metrics.relative_error(empty, truth) == 1
    assert metrics.edge_f1(empty, truth) == metrics.edge_precision(empty, truth) == 0
    assert metrics.average_precision(empty, truth) == pytest.approx(20 / 45)
    assert metrics.average_precision(truth, truth) == 1
    with pytest.raises(ValueError, match="no edges"):
        metrics.edge_recall(truth, empty)
    with pytest.raises(ValueError, match="11 nodes"):
        metrics.edge_f1(datasets.ring_graph(11), truth)


def test_prediction_error_is_that_of_regressing_each_node_on_the_others():
    X = datasets.signals(datasets.ring_graph(6), 50) + 3
    centred = X - X.mean(axis=0)
    squares = sum(
        np.linalg.lstsq(np.delete(centred, j, axis=1), centred[:, j], rcond=None)[1][0]
        for j in range(6)
    )
    error = metrics.prediction_error(np.linalg.inv(np.cov(X.T)), X, mean=X.mean(axis=0))
    assert error == pytest.approx(np.sqrt(squares) / np.linalg.norm(centred))
    with pytest.raises(ValueError, match="mean="):
        metrics.prediction_error(np.eye(6), X)


def test_signed_edges_rank_by_size_and_signs_count_when_asked():
    truth = datasets.ring_graph(10, negative_share=0.5)
    estimate = truth.toarray()
    estimate[[0, 1], [1, 0]] *= -3
    estimate[[0, 5], [5, 0]] = 0.5
    assert metrics.edge_recall(estimate, truth) == metrics.average_precision(estimate, truth) == 1
    assert metrics.edge_recall(estimate, truth, match_signs=True) == 19 / 20
    assert metrics.edge_precision(estimate, truth, match_signs=True) == 19 / 21
    area = 0.95 * 19 / 20 + 0.05 * 20 / 45
    assert metrics.average_precision(estimate, truth, match_signs=True) == pytest.approx(area)
    assert metrics.relative_error(-truth, truth) == 2


def test_results_are_judged_with_their_signs():
    graph = signed_graph()
    assert metrics.edge_f1(graph, graph.signed_adjacency, match_signs=True) == 1
    assert metrics.edge_f1(graph, graph.adjacency, match_signs=True) == 5 / 7
    baseline = Estimate(laplacian_of(graph.signed_adjacency, 1).toarray(), np.zeros(6), 0.1)
    assert metrics.edge_f1(baseline, graph, match_signs=True) == 1
    assert metrics.edge_recall(baseline, graph.adjacency) == 5 / 7
