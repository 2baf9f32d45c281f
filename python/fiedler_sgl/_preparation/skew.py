"""Which transform a table calls for: counts, proportions, growth in proportion, or skew."""

import numpy as np

from .._types import Floats
from .scores import CLIP, filled, mean, quantile, standard_scores

SKEWED = 0.02  # the least `skewness` worth a transform: a log-normal with σ of about 0.2
_CORE = 0.7  # deviations from the median, which hold half of normal values
_SIGNIFICANT = 5.0  # standard errors; the statistic has a long tail if all nodes move as one
_MOST_ROWS = 500  # show any skew that matters
_LEAST_ROWS = 20  # to tell the shape of a distribution
_NORMAL_RATIO = 2.134  # of the quantiles 0.85 and 0.5 of a normal value's size
_LEAST_PARTS = 5  # nodes; with fewer, the row's mean is mostly signal
_LONGEST_SCALE = 10  # steps of a rating scale
_CLOSED = 0.02  # how far row sums may differ by rounding, relative to their size


def skewness(values: Floats) -> float:
    """The mean square of the nodes' skew, of either sign, or 0 if chance explains it.

    A node's skew is the mean of an odd function of its scores, which is bounded against outliers
    and blind to an error in the median. Products of different rows estimate its square without
    bias, and their own scatter gives the standard error, whatever the tails and correlations.
    """
    scores = standard_scores(values[:: -(-len(values) // _MOST_ROWS)])
    sizes = np.abs(scores)
    slope = (sizes < CLIP).sum(axis=0) / np.maximum((sizes < _CORE).sum(axis=0), 1)
    odd = filled(scores.clip(-CLIP, CLIP) - slope * scores.clip(-_CORE, _CORE))
    own = np.einsum("ij,ij->i", odd, odd)
    excess = np.sum(odd.sum(axis=0) ** 2) - own.sum()
    if excess <= own.sum() * max(SKEWED * (len(odd) - 1), 0.5):
        return 0.0
    gram = odd @ odd.T if len(odd) <= odd.shape[1] else odd.T @ odd
    if excess**2 <= _SIGNIFICANT**2 * 2 * (np.sum(gram**2) - own @ own):
        return 0.0
    return float(excess / own.sum() / (len(odd) - 1))


def peakedness(values: Floats) -> float:
    """How many times nearer to their median than normal values the nodes' middle halves lie.

    Rows are measured in their own size, since heavy tails that all nodes share are a matter for
    the sample weights. A few outliers do not move it.
    """
    if len(values) < _LEAST_ROWS:
        return 1.0
    sizes = np.abs(standard_scores(values[:: -(-len(values) // _MOST_ROWS)]))
    of_rows = mean(np.minimum(sizes, CLIP * np.fmax(quantile(sizes.T, 0.7), 1.0)[:, None]).T)
    sizes /= np.where(of_rows > 0, of_rows, np.nan)[:, None]
    # Cells that are tied with the median say nothing of the shape.
    middle, outer = np.quantile(sizes[sizes > 0], [0.5, 0.85]) if (sizes > 0).any() else (1, 1)
    return float(outer / middle / _NORMAL_RATIO)


def is_binary(values: Floats) -> bool:
    """No transform changes the shape of a node that has two values."""
    inside = (values > np.fmin.reduce(values)) & (values < np.fmax.reduce(values))
    return not inside.any()


def are_counts(values: Floats) -> bool:
    """Multiples of one step, beyond any rating scale, that mostly lean to the right."""
    if not _could_be_parts(values):
        return False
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
    if whole.sum() < _LEAST_PARTS or not _could_be_parts(values):
        return False
    independent = np.sqrt(values[whole].var(axis=0).sum())
    return bool(sums[whole].std() < min(_CLOSED * sums[whole].mean(), 0.1 * independent))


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
    within = (len(values) - 1) * np.mean(plain - relative - mean(logs[1:])[moving])
    chance = 1 / len(values)
    return bool(within + np.log((plain.var() + chance) / (relative.var() + chance)) / 2 > 0)


def _could_be_parts(values: Floats) -> bool:
    if values.shape[1] < _LEAST_PARTS or np.nanmin(values) < 0:
        return False
    return bool(np.mean(mean(values) > quantile(values, 0.5)) > 0.75)
