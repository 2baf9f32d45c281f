"""The partial correlations and the predictability that a graph reports.

In J's model, the weights of a node's edges determine its variance. That restriction reduces the
error of estimates from few samples, but it causes a bias that many samples do not remove. J's
values are therefore averaged with those of an unrestricted Gaussian on the same edges. With K
degrees of freedom, the unrestricted values have the weight 1 / (1 + (100 / K)²).
"""

from scipy import sparse

from ... import _core
from ..._common.edge_lists import edges_of
from ..._gaussian.refit import Refit
from ..moments.table import Table

# With this many samples, the error of the unrestricted fit, about 1/√K, is as large as J's bias.
_EVEN_SAMPLES = 100
# The time of a regression grows with the cube of the number of neighbours.
_MOST_NEIGHBOURS = 300


def refit(table: Table, edges: sparse.csr_array, *, student: bool, run: _core.Run) -> Refit:
    partial, predictability = _core.refit_gaussian(
        table.root(student=student),
        table.noise,
        edges_of(edges)[0],
        most_neighbours=min(table.freedom // 2, _MOST_NEIGHBOURS),
        run=run,
    )
    return Refit(partial, predictability, 1 / (1 + (_EVEN_SAMPLES / table.freedom) ** 2))
