import numpy as np
import pytest
from scipy import sparse

from fiedler_sgl import datasets, fit

anndata = pytest.importorskip("anndata")


def test_sparse_counts_give_a_named_graph_that_goes_into_varp(tmp_path):
    rates = np.exp(datasets.signals(datasets.grid_graph(9), 60) + 1)
    counts = np.random.default_rng(0).poisson(rates)
    adata = anndata.AnnData(sparse.csr_matrix(counts))
    adata.var_names = [f"gene{i}" for i in range(9)]
    graph = fit(adata)
    assert graph.names == list(adata.var_names)
    assert sparse.issparse(adata.X)

    adata.varp["fiedler"] = graph.signed_adjacency
    adata.write_h5ad(tmp_path / "cells.h5ad")
    stored = anndata.read_h5ad(tmp_path / "cells.h5ad").varp["fiedler"]
    np.testing.assert_allclose(stored.toarray(), fit(counts).signed_adjacency.toarray())
