"""A layout in which each module fills its own disc."""

import numpy as np
from scipy import sparse
from scipy.linalg import orthogonal_procrustes
from scipy.spatial import KDTree

from .._result.partition import contracted
from .._types import Floats, Integers
from .layout import layout

# All lengths are in units in which a module of n nodes has a radius of about √n.
_NODE_RADIUS = 0.6
# The margin of a module has a fixed part and a proportional part, so gaps are visible at any size.
_MARGIN, _MARGIN_SHARE = 0.3, 0.15
# The discs overlap at the start, so that pushing them apart leaves no holes.
_CROWDING = 0.75
_MOST_PUSHES = 200
# A push moves discs slightly beyond contact, or the overlaps would only shrink and never vanish.
_OVERSHOOT = 1.03


def module_layout(weights: sparse.csr_array, modules: Integers) -> Floats:
    """Place linked modules close together, and rotate each so that linked nodes face each other."""
    sizes = np.bincount(modules)
    radii = np.sqrt(sizes) - _NODE_RADIUS
    radii[sizes == 1] = 0
    room = (1 + _MARGIN_SHARE) * radii + _NODE_RADIUS + _MARGIN
    between = contracted(weights, modules)
    between = sparse.csr_array(between - sparse.diags_array(between.diagonal()))
    centres = _scaled(layout(between), _CROWDING * float(np.sqrt(room @ room / 2)))
    places = pushed_apart(centres, room)[modules]
    pulls = weights @ places - weights.sum(axis=1)[:, None] * places
    groups = np.split(np.argsort(modules, kind="stable"), np.cumsum(sizes)[:-1])
    for members, radius in zip(groups, radii, strict=True):
        if radius:
            shape = layout(weights[members][:, members], len(members) / len(modules))
            shape = _within_disc(shape, radius)
            places[members] += shape @ orthogonal_procrustes(shape, pulls[members])[0]
    return places


def _scaled(places: Floats, spread: float) -> Floats:
    """Scale centred positions to this root mean square distance from their centre."""
    scaled: Floats = places * spread / (np.sqrt((places**2).sum(axis=1).mean()) or 1)
    return scaled


def _within_disc(places: Floats, radius: float) -> Floats:
    places = _scaled(places, radius / np.sqrt(2))
    places = pushed_apart(places, np.full(len(places), _NODE_RADIUS))
    places -= (places.max(axis=0) + places.min(axis=0)) / 2
    fitted: Floats = places * radius / np.linalg.norm(places, axis=1).max()
    return fitted


def pushed_apart(centres: Floats, radii: Floats) -> Floats:
    """Move the discs until none overlap. The smaller of two discs moves further."""
    centres = centres.copy()
    for _ in range(_MOST_PUSHES):
        moved, other, offsets, ratios = _overlaps(centres, radii)
        if not len(ratios):
            return centres
        shares = radii[other] ** 2 / (radii[moved] ** 2 + radii[other] ** 2)
        np.add.at(centres, moved, (shares * (_OVERSHOOT * ratios - 1))[:, None] * offsets)
    return centres * float(_overlaps(centres, radii)[3].max(initial=1))


def _overlaps(centres: Floats, radii: Floats) -> tuple[Integers, Integers, Floats, Floats]:
    """Return each overlapping pair in both orders, its offset, and its radii over its distance."""
    # A search within twice its own radius finds every smaller disc that a disc overlaps.
    near = KDTree(centres).query_ball_point(centres, 2 * radii)
    first = np.repeat(np.arange(len(near)), [len(found) for found in near])
    second = np.concatenate(near).astype(np.int64)
    once = (radii[first] > radii[second]) | ((radii[first] == radii[second]) & (first < second))
    first, second = np.append(first[once], second[once]), np.append(second[once], first[once])
    offsets = centres[first] - centres[second]
    ratios = (radii[first] + radii[second]) / np.maximum(np.linalg.norm(offsets, axis=1), 1e-9)
    close = ratios > 1
    return first[close], second[close], offsets[close], ratios[close]
