"""10x Genomics' features × barcodes: a Matrix Market file between two lists of names, or HDF5."""

import re
from collections import Counter
from pathlib import Path
from typing import Any

from ...._common.messages import listing
from ...._types import Name
from ..entries import Entries
from ..matrix import Matrix
from ..request import Request
from ..source import open_source, text_of
from .datasets import sparse_in, strings

_GENES = "Gene Expression"
# Archives such as GEO put the name of the sample in front.
_MATRIX = re.compile(r"(?!\._)(.*?)(?:matrix)?\.mtx(?:\.gz)?")


def matrix_in(folder: Path, request: Request) -> Path:
    """Find the matrix file in a folder."""
    found = (_MATRIX.fullmatch(path.name) for path in sorted(folder.iterdir()))
    matrices = {match[1].rstrip("_.-") or "matrix": match[0] for match in found if match}
    if not matrices:
        inner = sorted(str(path.parent) for path in folder.glob("*/*.mtx*"))
        raise ValueError(
            f"{str(folder)!r} is a folder without the matrix.mtx of a 10x folder; "
            + (f"there is one in {listing(inner)}" if inner else "other tables must be one file")
        )
    return folder / matrices[request.choose_part(list(matrices))]


def with_names(values: Any, path: Path | None, request: Request) -> Matrix:
    """Add the names from the lists beside the matrix file, if those exist."""
    features = _listed(path, ("features", "genes"), values.shape[0], request)
    barcodes = _listed(path, ("barcodes",), values.shape[1], request)
    request.note_rows_hold("genes" if features else "features")
    columns: list[Name] = [cells[0] for cells in barcodes]
    if not features:
        return Matrix(values, None, columns or None)
    ids, symbols = [cells[0] for cells in features], [cells[:2][-1] for cells in features]
    kinds = [cells[2] for cells in features] if min(map(len, features)) > 2 else []
    values = values if isinstance(values, Entries) else Entries.of(values)
    return _features(values, ids, symbols, kinds, columns or None, request)


def _listed(
    path: Path | None, stems: tuple[str, ...], count: int, request: Request
) -> list[list[str]]:
    if path is None or not (match := _MATRIX.fullmatch(path.name)):
        return []
    names = [f"{match[1]}{stem}.tsv{ending}" for stem in stems for ending in ("", ".gz")]
    for file in filter(Path.is_file, map(path.with_name, names)):
        quiet = Request(encoding=request.encoding)
        lines = text_of(open_source(file, quiet).take(), quiet).split("\n")
        listed = [line.strip().split("\t") for line in lines if line.strip()]
        if len(listed) != count:
            raise ValueError(f"{file.name} lists {len(listed)} names, but the matrix has {count}")
        request.notes.append(f"names from {file.name}")
        return listed
    return []


def one_kind(kinds: list[str], request: Request) -> list[int] | None:
    """Keep the genes, or the features that `table` names, if there are several kinds."""
    found = list(dict.fromkeys(kinds))
    if not found or (len(found) == 1 and request.table is None):
        return None
    kind = _GENES if request.table is None and _GENES in found else request.choose_table(found)
    request.notes.append(f"the features of the kind {kind!r}")
    request.note_other_tables(found, kind)
    return [position for position, other in enumerate(kinds) if other == kind]


def _features(
    values: Entries,
    ids: list[str],
    symbols: list[str],
    kinds: list[str],
    barcodes: list[Name] | None,
    request: Request,
) -> Matrix:
    if (kept := one_kind(kinds, request)) is not None:
        values, ids, symbols = values.rows(kept), [ids[i] for i in kept], [symbols[i] for i in kept]
    counts = Counter(symbols)
    if repeated := [symbol for symbol, count in counts.items() if count > 1]:
        request.notes.append(f"named by their ids, since they share a symbol: {listing(repeated)}")
    names: list[Name] = [i if counts[s] > 1 else s for i, s in zip(ids, symbols, strict=True)]
    return Matrix(values, names, barcodes, aliases=(ids, symbols) * (request.nodes == "rows"))


def is_hdf5(file: Any) -> bool:
    return bool(_genomes(file))


def read_hdf5(file: Any, request: Request) -> Matrix:
    """Cell Ranger 2 wrote a group for each genome, and later versions write the group `matrix`."""
    group = file[request.choose_part(_genomes(file))]
    ids, symbols = (
        ("features/id", "features/name") if "features" in group else ("genes", "gene_names")
    )
    request.notes.append("a 10x matrix in HDF5")
    request.note_rows_hold("genes")
    kinds = strings(group["features/feature_type"]) if "features/feature_type" in group else []
    values, barcodes = sparse_in(group, "csc", group["shape"][:2]), strings(group["barcodes"])
    return _features(
        values, strings(group[ids]), strings(group[symbols]), kinds, [*barcodes], request
    )


def _genomes(file: Any) -> list[str]:
    return [name for name in file if f"{name}/barcodes" in file and f"{name}/indptr" in file]
