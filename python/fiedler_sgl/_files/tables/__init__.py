"""From a data file to a table for `fit`: bytes, then cells, then their layout, then numbers."""

from .read import read_pairs, read_table

__all__ = ["read_pairs", "read_table"]
