"""How much less a table says than as many independent rows would."""

import numpy as np

from .._types import Floats

_NODES = 256  # enough for a median


def inflation(rows: Floats) -> float:
    """The variance of a correlation over what independent rows would give it.

    Bartlett's formula (1935, JRSS 98:536) for two AR(1) series with the median autocorrelation.
    """
    some = rows[:, :: -(-rows.shape[1] // _NODES)] if rows.shape[1] > 16 * _NODES else rows
    centred = some - some.mean(axis=0)
    squares = np.maximum(np.einsum("ij,ij->j", centred, centred), np.finfo(float).tiny)
    lagged = np.median(np.einsum("ij,ij->j", centred[1:], centred[:-1]) / squares)
    share = min(max(float(lagged), 0.0), 0.99) ** 2
    return (1 + share) / (1 - share)
