"""Results built by hand, for the tests of what is done with a result."""

import numpy as np

from fiedler_sgl import Graph
from fiedler_sgl._common.edge_lists import adjacency_of, laplacian_of
from fiedler_sgl._gaussian.factor_model import FactorModel

AWKWARD_NAMES = ["007", "NA", "=A1", "<b>", "$x$", 'Zürich, "old"\ntown']


def small_graph(**changes):
    """A ring of six with one chord, and every field of format 1 filled."""
    pairs = np.array([[0, 1], [1, 2], [2, 3], [3, 4], [4, 5], [0, 5], [1, 4]])
    params = {"method": "newton", "alpha": 0.25, "beta": 2.0, "gamma": 0.5, "mu": 0.01}
    fields = {
        "adjacency": adjacency_of(6, pairs, np.array([3, 1, 2, 1 / 3, 1.5, 0.1, 1e-7])),
        "names": AWKWARD_NAMES,
        "params": params | {"degree": None, "center": True, "standardize": True, "robust": True},
        "n_samples": 4,
        "location": np.array([0.1, -2, 30, 4, 0.5, 6]),
        "scale": np.array([1, 2, 0.5, 1, 4, 0.25]),
        "sample_weights": np.array([1, 1.25, 0.25, 1.5]),
        "fiedler_value": 0.25,
        "fiedler_vector": np.array([-0.3, -0.35, -0.25, -0.2, 0.5, 0.6]),
        "objective": -1.5,
        "gap": 1e-6,
        "converged": True,
        "n_iter": 9,
        "tuning": {
            "beta": np.array([0.2, 2, 2, 20]),
            "degree": np.array([4.0, 4, 2, 4]),
            "score": np.array([-1.5, -1.25, -1.125, -1.75]),
            "chosen": np.array([0.0, 0, 1, 0]),
        },
        "dropped": ["flat"],
    }
    return Graph(**fields | changes)


def signed_graph(**changes):
    """The same with two negative edges, notes, a refitted precision and two factors."""
    plain = small_graph()
    fields = {
        "notes": ["Took logarithms; transform=False undoes it.", "A <b>second</b> note."],
        "_negative": adjacency_of(6, np.array([[1, 2], [3, 4]]), np.ones(2)),
        "_precision": laplacian_of(plain.adjacency, 0.5),
        "_covariance": FactorModel(
            laplacian_of(adjacency_of(6, np.array([[0, 2], [2, 5]]), np.array([2, -0.5])), 0.75),
            np.random.default_rng(0).normal(size=(6, 2)),
        ),
    }
    return small_graph(**fields | changes)


def graph_on(signed, **changes):
    """A graph with these signed weights, and nodes that are numbered and unscaled."""
    n_nodes = signed.shape[0]
    fields = {
        "adjacency": abs(signed),
        "_negative": (signed < 0).astype(float),
        "names": list(range(n_nodes)),
        "dropped": [],
        "location": np.zeros(n_nodes),
        "scale": np.ones(n_nodes),
        "fiedler_vector": np.linspace(-1, 1, n_nodes),
    }
    return small_graph(**fields | changes)
