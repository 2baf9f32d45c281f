"""A covariance matrix as a problem."""

from dataclasses import replace
from typing import Any

import numpy as np

from .._common.options import Options
from .._model.moments.table import Table
from .._tables.columns.covariance import as_covariance
from .problem import Problem, problem_on


def covariance_problem(S: Any, n_samples: int, options: Options) -> Problem:
    names, kept, root, _, notes = as_covariance(S, n_samples, drop_constant=options.drop_constant)
    exact = Table(root * np.sqrt(len(root)), np.zeros(root.shape[1]), None, False, n_samples)
    problem = problem_on(exact.rows, names, kept, options)
    return replace(problem, exact=exact, notes=[*notes, *problem.notes])
