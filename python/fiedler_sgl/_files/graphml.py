"""GraphML, for Gephi, Cytoscape, igraph and NetworkX."""

import re
from html import escape
from typing import IO, TYPE_CHECKING
from xml.parsers import expat

from .._common.messages import listing
from .._types import Name

if TYPE_CHECKING:
    import pandas as pd

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_ASCII_TOKEN = re.compile(r"[A-Za-z0-9_.:-]+")
_TYPES = {"i": "int", "f": "double", "b": "boolean"}


def write_graphml(nodes: "pd.DataFrame", edges: "pd.DataFrame", stream: IO[bytes]) -> None:
    """Each column other than node, source and target becomes an attribute, if it is complete."""
    names = nodes["node"].tolist()
    if unfit := [name for name in names if _NOT_XML.search(str(name))]:
        raise ValueError(f"GraphML cannot hold the control characters in {listing(unfit)}")
    ids = _node_ids(names)
    attributes = {
        "node": nodes.drop(columns="node").dropna(axis=1),
        "edge": edges.drop(columns=["source", "target"]).dropna(axis=1),
    }
    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">',
        # Gephi shows "label"; Cytoscape and igraph show "name".
        _key("label", "node", "string"),
        _key("name", "node", "string"),
        *(
            _key(title, owner, _TYPES[column.dtype.kind])
            for owner, table in attributes.items()
            for title, column in table.items()
        ),
        '<graph edgedefault="undirected">',
    ]
    for name, values in zip(names, attributes["node"].to_dict("records"), strict=True):
        text = escape(str(name), quote=False).replace("\r", "&#13;")
        lines.append(f'<node id="{ids[name]}">{_data(label=text, name=text, **values)}</node>')
    rows = zip(edges["source"], edges["target"], attributes["edge"].to_dict("records"), strict=True)
    for source, target, values in rows:
        lines.append(
            f'<edge source="{ids[source]}" target="{ids[target]}">{_data(**values)}</edge>'
        )
    stream.writelines(f"{line}\n".encode() for line in [*lines, "</graph>", "</graphml>"])


def _node_ids(names: list[Name]) -> dict[Name, str]:
    """A name that is a valid id is used as the id. Other nodes get n and their position."""
    ids = {name: str(name) for name in names if _is_token(str(name))}
    taken = set(ids.values())
    for position, name in enumerate(names):
        if name not in ids:
            ids[name] = f"n{position}"
            while ids[name] in taken:
                ids[name] += "_"
    return ids


def _is_token(text: str) -> bool:
    """Whether text is an NMTOKEN, which GraphML's schema demands of an id.

    XML Schema 1.0 takes the letters from XML 1.0 before its fifth edition. So does Expat, and a
    token is what may follow the first letter of an element's name.
    """
    if text.isascii():
        return bool(_ASCII_TOKEN.fullmatch(text))
    parser, elements = expat.ParserCreate(), []
    parser.StartElementHandler = lambda name, _: elements.append(name)
    try:
        parser.Parse(f"<_{text}/>", True)
    except expat.ExpatError:
        return False
    return elements == [f"_{text}"]


def _key(name: str, owner: str, kind: str) -> str:
    return f'<key id="{name}" for="{owner}" attr.name="{name}" attr.type="{kind}"/>'


def _data(**values: object) -> str:
    return "".join(f'<data key="{key}">{value}</data>' for key, value in values.items())
