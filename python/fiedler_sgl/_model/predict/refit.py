"""The partial correlations and the predictability that a graph reports.

J ties the variance of each node to the weights of its edges. That restriction steadies the
estimates from few samples, but it leaves a bias that many samples do not remove. So J's values are
averaged with those of an unrestricted Gaussian on the same edges, whose share grows with K.
"""

from scipy import sparse

from ... import _core
from ..._common.edge_lists import edges_of
from ..._gaussian.refit import Refit
from ..moments.table import Table

# With this many samples, the error of the unrestricted fit, about 1/√K, is as large as J's bias.
_EVEN_SAMPLES = 100
_MOST_NEIGHBOURS = 300  # a regression takes the cube of this number of steps


def refit(table: Table, edges: sparse.csr_array, *, student: bool, run: _core.Run) -> Refit:
    partial, predictability = _core.refit_gaussian(
        table.root(student=student),
        table.noise,
        edges_of(edges)[0],
        most_neighbours=min(table.freedom // 2, _MOST_NEIGHBOURS),
        run=run,
    )
    return Refit(partial, predictability, 1 / (1 + (_EVEN_SAMPLES / table.freedom) ** 2))
