"""The reader of the file that `--coords` names."""

import csv

import pandas as pd

from .._common.messages import listing
from .._pictures.coordinates import geographic_columns


def read_coordinates(path: str) -> pd.DataFrame:
    """Read two coordinates for each node. The first other column, if any, names the nodes."""
    try:
        table = pd.read_csv(
            path, sep=None, engine="python", dtype=str, keep_default_na=False, encoding="utf-8-sig"
        )
    except (csv.Error, ValueError) as error:
        raise ValueError(
            f"--coords needs a CSV or TSV file, but {path!r} is not: {error}"
        ) from None
    titles = geographic_columns(table.columns) or list(table.columns[-2:])
    others = [title for title in table.columns if title not in titles]
    if len(titles) < 2 or (len(others) > 1 and not geographic_columns(table.columns)):
        raise ValueError(
            f"--coords needs the columns name, x and y, or name, lat and lon, but {path!r} has "
            f"{listing(table.columns)}"
        )
    if others:
        table = table.set_index(table[others[0]].str.strip())
    if table.index.has_duplicates:
        repeated = listing(table.index[table.index.duplicated()].unique())
        raise ValueError(f"{path!r} gives the coordinates of {repeated} more than once")
    places = table[titles].apply(pd.to_numeric, errors="coerce")
    if (faulty := places.isna().any(axis=1)).any():
        raise ValueError(
            f"in {path!r}, the coordinates of {listing(table.index[faulty])} are not numbers"
        )
    return places
