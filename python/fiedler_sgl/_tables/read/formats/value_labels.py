"""The words that SPSS and Stata declare for a column's codes."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

import pandas as pd

from ..request import Request


def apply_labels(
    frame: pd.DataFrame, declared: Mapping[str, Mapping[Any, str]], request: Request
) -> None:
    """Replace codes by their labels in the covariates and groups, if most codes have a label."""
    for name in set(request.keep) & set(declared):
        labels = declared[name]
        if not pd.api.types.is_numeric_dtype(frame[name]):
            frame[name] = frame[name].replace(labels)
            continue
        words = {code: labels.get(code) or f"{code:g}" for code in frame[name].dropna().unique()}
        if 2 * sum(code in labels for code in words) > len(words):
            # Codes that share a label are still different codes.
            uses = Counter(words.values())
            words |= {code: f"{word} ({code:g})" for code, word in words.items() if uses[word] > 1}
            frame[name] = frame[name].map(words)
