"""A script: the SPSS file on standard input, as a pickled frame and what is declared about it."""

import pickle
import sys
from pathlib import Path

import pyreadstat


def convert(path: str, most_cells: float, encoding: str | None) -> bytes:
    _, about = pyreadstat.read_sav(path, metadataonly=True, user_missing=True, encoding=encoding)
    if (about.number_rows or 0) * (about.number_columns or 0) > most_cells:
        raise MemoryError(f"it declares {about.number_rows} cases, too many for the memory")
    frame, _ = pyreadstat.read_sav(path, encoding=encoding)
    return pickle.dumps((frame, list(about.missing_ranges), about.variable_value_labels))


if __name__ == "__main__":
    folder, most_cells, encoding = sys.argv[1:]
    # Older releases of pyreadstat read only from a path.
    (file := Path(folder, "data.sav")).write_bytes(sys.stdin.buffer.read())
    sys.stdout.buffer.write(convert(str(file), float(most_cells), encoding or None))
