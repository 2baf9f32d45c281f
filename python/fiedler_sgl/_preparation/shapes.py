"""The shapes that call for a transform: skew, heavy tails, counts, proportions and growth."""

import numpy as np

from .._types import Floats
from .scores import CLIP, filled, mean, quantile, row_sizes, rows_with_values, some_nodes

_CORE = 0.7  # deviations from the median, which hold half of normal values
_SIGNIFICANT = 5.0  # standard errors; the statistic has a long tail if all nodes move as one
_LEAST_ROWS = 20  # to tell the shape of a distribution
_NORMAL_RATIO = 2.134  # of the quantiles 0.85 and 0.5 of a normal value's size
_LEAST_PARTS = 5  # nodes; with fewer, the row's mean is mostly signal
_MOSTLY = 0.6  # of the nodes
_LONGEST_SCALE = 10  # steps of a rating scale
_CLOSED = 0.02  # how far row sums may differ by rounding, relative to their size


def skewness(scores: Floats, least: float) -> float:
    """The mean square of the nodes' skew, of either sign, or 0 if below `least` or chance.

    A node's skew is the mean of an odd function of its scores, which is bounded against outliers
    and blind to an error in the median. Products of different rows estimate its square without
    bias, and their own scatter gives the standard error, whatever the tails and correlations.
    A log-normal has 0.02 at σ = 0.2, and 0.1 at σ = 0.5.
    """
    scores = scores[rows_with_values(scores)]
    sizes = np.abs(scores)
    slope = (sizes < CLIP).sum(axis=0) / np.maximum((sizes < _CORE).sum(axis=0), 1)
    odd = filled(scores.clip(-CLIP, CLIP) - slope * scores.clip(-_CORE, _CORE))
    own = np.einsum("ij,ij->i", odd, odd)
    excess = np.sum(odd.sum(axis=0) ** 2) - own.sum()
    if excess <= own.sum() * max(least * (len(odd) - 1), 0.5):
        return 0.0
    gram = odd @ odd.T if len(odd) <= odd.shape[1] else odd.T @ odd
    if excess**2 <= _SIGNIFICANT**2 * 2 * (np.sum(gram**2) - own @ own):
        return 0.0
    return float(excess / own.sum() / (len(odd) - 1))


def peakedness(scores: Floats) -> float:
    """How many times nearer to their median than normal values the nodes' middle halves lie.

    Rows are measured in their own size, since heavy tails that all nodes share are a matter for
    the sample weights. A few outliers do not move it.
    """
    sizes = np.abs(scores[rows_with_values(scores)])
    if len(sizes) < _LEAST_ROWS:
        return 1.0
    of_rows = mean(np.minimum(sizes, CLIP * row_sizes(sizes)[:, None]).T)
    sizes /= np.where(of_rows > 0, of_rows, np.nan)[:, None]
    # Cells that are tied with the median say nothing of the shape.
    ordered = np.sort(sizes[sizes > 0])
    if not len(ordered):
        return 1.0
    return float(ordered[int(0.85 * len(ordered))] / ordered[len(ordered) // 2] / _NORMAL_RATIO)


def is_binary(values: Floats) -> bool:
    """No transform changes the shape of a node that has two values."""
    inside = (values > np.fmin.reduce(values)) & (values < np.fmax.reduce(values))
    return not inside.any()


def are_counts(values: Floats) -> bool:
    """Multiples of one step, and more of them than a rating scale has."""
    if not _could_be_parts(values) or is_binary(some_nodes(values)):
        return False
    values = some_nodes(values)
    levels = np.unique(values[~np.isnan(values)])
    steps = levels / np.diff(levels).min()
    # Measurements are multiples of their last digit too, but have many more levels than that.
    whole = np.abs(steps - steps.round()).max() < 1e-6 and steps[-1] < 1e9
    from_the_floor = (levels == levels.round()).all() or (steps[0] < 0.5 and steps[1] < 1.5)
    return bool(whole and from_the_floor and steps[-1] > _LONGEST_SCALE)


def are_proportions(values: Floats) -> bool:
    """Rows with one sum, which independent nodes would not keep so well."""
    sums = values.sum(axis=1)
    whole = ~np.isnan(sums)
    if whole.sum() < _LEAST_PARTS or not sums[whole].std() < _CLOSED * sums[whole].mean():
        return False
    independent = np.sqrt(values[whole].var(axis=0).sum())
    return bool(sums[whole].std() < 0.1 * independent) and _could_be_parts(values)


def moves_in_proportion(values: Floats, share: float) -> bool:
    """Whether the steps of positive series are more alike in logarithms than as they are.

    This is Box and Cox's likelihood for Laplace steps, with a scale for each node that is itself
    log-normal. So nodes at different levels speak too, even if none moves far.
    """
    logs = np.log(values)
    steps = [series[1:] - share * series[:-1] for series in (values, logs)]
    plain, relative = (mean(np.abs(step - quantile(step, 0.5))) for step in steps)
    moving = (plain > 0) & (relative > 0)
    if not moving.any():
        return False
    plain, relative = np.log(plain[moving]), np.log(relative[moving])
    within = np.sum(rows_with_values(steps[0])) * np.mean(plain - relative - mean(logs[1:])[moving])
    chance = 1 / len(values)
    return bool(within + np.log((plain.var() + chance) / (relative.var() + chance)) / 2 > 0)


def lean_right(values: Floats) -> bool:
    """Whether most nodes have their long tail above, as amounts do and bounded scores do not."""
    sample = some_nodes(values)
    return bool(np.mean(mean(sample) > quantile(sample, 0.5)) > _MOSTLY)


def _could_be_parts(values: Floats) -> bool:
    return values.shape[1] >= _LEAST_PARTS and bool(np.fmin.reduce(values, axis=None) >= 0)
