"""Reading a graph from an edge list, a Matrix Market file, GraphML or a saved result."""

import io
import json
import re
from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal
from typing import Any
from xml.etree import ElementTree

import numpy as np

from .._common.messages import listing
from .._common.streams import parsing
from .._networks.convert import as_edge_list, from_ends
from .._networks.edge_list import EdgeList
from .._tables.read.formats import read_content
from .._tables.read.grid import Grid
from .._tables.read.numbers import values_of
from .._tables.read.request import Request
from .._tables.read.source import Readable, open_source, text_of

_END_TITLES = [
    ("source", "target"),
    ("from", "to"),
    ("src", "dst"),
    ("node1", "node2"),
    ("nodea", "nodeb"),
    ("fromnodeid", "tonodeid"),
    ("u", "v"),
    ("i", "j"),
]
_WEIGHT_TITLES = ("weight", "weights", "w")
_WHOLE_NUMBER = re.compile(r"-?(0|[1-9][0-9]{0,17})(\.0+|\.[0-9]+e\+[01][0-9])?")
_NAME_COMMENT = re.compile(r'^% node (\d+) (".*"|-?\d+)[ \t]*$', re.MULTILINE)


def read_graph_file(readable: Readable, settings: Mapping[str, Any]) -> tuple[EdgeList, list[str]]:
    """Return the edges of a file, and phrases that say how it was read.

    The format is recognised from the content. `settings` are options of `read_table`.
    """
    request = Request(**settings)
    request.skip_lines = frozenset(request.skip_lines)
    source = open_source(readable, request)
    if source.opening.lower().startswith("%%matrixmarket"):
        edges = _from_matrix_market(text_of(source.take(), request))
        request.notes.append("Matrix Market")
    elif re.match(r"<(\?xml|graphml|!--)", source.opening):
        edges = _from_graphml(source.binary)
        request.notes.append("GraphML")
    else:
        with request.open_files:
            content = read_content(io.BytesIO(source.binary), request)
        if not isinstance(content, Grid):
            raise ValueError(
                "the file is not an edge list, Matrix Market, GraphML or a saved graph"
            )
        edges = _from_grid(content, request)
    return edges, request.notes


def _from_matrix_market(text: str) -> EdgeList:
    from scipy.io import mmread

    with parsing("the Matrix Market file"):
        matrix = mmread(io.BytesIO(text.lstrip().encode()))
        names = {int(row): json.loads(name) for row, name in _NAME_COMMENT.findall(text)}
    edges = as_edge_list(matrix, "the matrix")
    rows = range(1, edges.n_nodes + 1)
    edges = replace(edges, weighted="pattern" not in text.lstrip().partition("\n")[0].lower())
    if set(names) == set(rows) and len(set(names.values())) == len(rows):
        return replace(edges, names=[names[row] for row in rows], naming="given")
    return edges


def _from_graphml(content: bytes) -> EdgeList:
    try:
        root = ElementTree.fromstring(content.lstrip())
    except (ElementTree.ParseError, LookupError, ValueError) as error:
        raise ValueError(f"the file is not well-formed XML: {error}") from None
    graphs = root.findall("{*}graph")
    if len(graphs) != 1:
        raise ValueError(f"the file must hold one GraphML graph, but it holds {len(graphs)}")
    graph = graphs[0]
    nodes, edges = graph.findall(".//{*}node"), graph.findall(".//{*}edge")
    default = "true" if graph.get("edgedefault") == "directed" else "false"
    if any(edge.get("directed", default) in ("true", "1") for edge in edges):
        raise ValueError("the file holds a directed graph, but edges must have no direction")

    def attribute(owner: str, title: str, elements: list[ElementTree.Element]) -> list[Any]:
        """Each element's value of that attribute, or None where it has none."""
        for key in root.findall("{*}key"):
            if key.get("attr.name", "").lower() == title and key.get("for", "all") in (
                owner,
                "all",
            ):
                usual = key.findtext("{*}default")
                cells = ({d.get("key"): d.text for d in e.iterfind("{*}data")} for e in elements)
                return [cell.get(key.get("id"), usual) for cell in cells]
        return [None] * len(elements)

    ids = [node.get("id") for node in nodes]
    position = {node: i for i, node in enumerate(ids)}
    ends = [edge.get(end) for edge in edges for end in ("source", "target")]
    if None in position or len(position) < len(ids):
        raise ValueError("each node of the file must have an id of its own")
    if unknown := [str(end) for end in dict.fromkeys(ends) if end not in position]:
        raise ValueError(
            f"the file has edges to nodes that it does not declare: {listing(unknown)}"
        )
    names = attribute("node", "name", nodes)
    names = ids if None in names or len(set(names)) < len(names) else names
    given = attribute("edge", "weight", edges)
    try:
        weights = np.array([1.0 if text is None else float(text) for text in given])
    except ValueError as error:
        raise ValueError(f"a weight in the file is not a number: {error}") from None
    pairs = np.array([position[end] for end in ends], dtype=np.int64).reshape(-1, 2)
    numbers = _as_numbers(names)
    names = numbers if len(set(numbers)) == len(names) else names
    return EdgeList(names, pairs, weights, weighted=any(given))


def _as_numbers(names: list[Any]) -> list[Any]:
    """The names as whole numbers if all are such, as 7 and 7.0 are. The name 007 stays text."""
    distinct = set(names)
    if not all(map(_WHOLE_NUMBER.fullmatch, distinct)):
        return names
    numbers = {name: Decimal(name) for name in distinct}
    is_whole = all(number == int(number) for number in numbers.values())
    return [int(numbers[name]) for name in names] if is_whole else names


def _from_grid(grid: Grid, request: Request) -> EdgeList:
    """An edge list. Without known titles, the columns are the two nodes and then the weight."""
    grid, titles = _without_header(grid, request)
    if not len(grid) or grid.width < 2:
        raise ValueError("the file has no edges; each line must name two nodes")
    known = [_plain_title(title) for title in titles]
    ends = _end_columns(known) or (0, 1)
    others = [int(k) for k in np.flatnonzero(grid.filled.any(axis=0)) if k not in ends]
    weight = next((known.index(title) for title in _WEIGHT_TITLES if title in known), None)
    if weight in ends:
        raise ValueError(f"the header {listing(titles)} must name two columns of nodes")
    if not titles and len(others) > 1:
        raise ValueError(
            f"the file has {len(others) + 2} columns and no header; add a header that names the "
            "columns source, target and weight"
        )
    if not titles and others:
        weight = others[0]
    if unused := [titles[k] for k in others if k != weight and k < len(titles)]:
        remedy = "" if weight is not None else " (a column of weights must be called weight)"
        request.notes.append(f"without the columns {listing(unused)}{remedy}")
    if titles and (long := grid.filled[:, len(titles) :].any(axis=1)).any():
        raise ValueError(f"line {grid.lines[long][0]} has more cells than the header")

    if (short := ~grid.filled[:, list(ends)].all(axis=1)).any():
        raise ValueError(
            f"line {grid.lines[short][0]} does not name two nodes; "
            + request.mend_or_skip(grid.lines[short].tolist())
        )
    weights = None
    if weight is not None:
        column = grid.columns([weight])
        if (unread := ~column.numbers[:, 0] | np.isinf(column.values[:, 0])).any():
            raise ValueError(
                f"line {grid.lines[unread][0]} has {column.cell(int(unread.argmax()), 0)!r} as its "
                "weight, which is not a finite number; "
                + request.mend_or_skip(grid.lines[unread].tolist())
            )
        weights = values_of(column, ["weight"], request, headed=True)[:, 0]
    request.notes.append(
        "an edge list " + ("without weights" if weight is None else "with weights")
    )
    names = [name for pair in zip(*map(grid.column, ends), strict=True) for name in pair]
    # A saved table has an apostrophe before a name that a spreadsheet would run as a formula.
    names = [name[1:] if name.startswith(("'=", "'@", "'+", "'-")) else name for name in names]
    return from_ends(_as_numbers(names), weights, "the file")


def _without_header(grid: Grid, request: Request) -> tuple[Grid, list[str]]:
    """The rows of edges, and the titles of the columns if the file has any.

    A row with the usual titles is the header, and whatever stands above it is ignored. Another
    first row is a header if it starts with two words, and has text above a column of numbers.
    """
    if not len(grid):
        return grid, []
    if request.header is not False:
        for row in range(min(len(grid), 50)):
            cells = grid.row(row)
            ends = _end_columns([_plain_title(cell) for cell in cells])
            # Single letters are also common names of nodes.
            is_name = ends and len(cells[ends[0]]) == 1 and not grid.numbers[row + 1 :, ends].all()
            if ends and not is_name and not grid.numbers[row].any():
                return _without_comments(grid.rows(slice(row + 1, None))), cells
    grid = _without_comments(grid)
    has_titles = len(grid) > 1 and (grid.texts[0] & grid.numbers[1:].all(axis=0)).any()
    has_titles = has_titles and grid.texts[0, :2].all()
    if len(grid) and (request.header is True or (request.header == "auto" and has_titles)):
        return grid.rows(slice(1, None)), grid.row(0)
    if len(grid):
        request.notes.append(f"no header, so line {grid.lines[0]} is an edge")
    return grid, []


def _without_comments(grid: Grid) -> Grid:
    """A comment starts with # or %, unless names in the second column also start with #."""
    is_comment = [cell.startswith(("#", "%")) for cell in grid.column(0)]
    starts_name = len(grid) and grid.width > 1 and any(c[:1] == "#" for c in grid.column(1))
    return grid if starts_name else grid.rows(~np.array(is_comment, dtype=bool))


def _plain_title(title: str) -> str:
    return re.sub(r"[\s_#%.]", "", title.lower())


def _end_columns(titles: list[str]) -> tuple[int, int] | None:
    for first, second in _END_TITLES:
        if first in titles and second in titles:
            return titles.index(first), titles.index(second)
    return None
