"""Reading a data file: from bytes to cells, then to their layout, and then to numbers.

`formats/` has a file for each way to store cells, and `layouts/` one for each way to arrange them.
"""

from .read import read_apart, read_table
from .side_files import read_covariates, read_edges, read_pairs

__all__ = ["read_apart", "read_covariates", "read_edges", "read_pairs", "read_table"]
