"""`fiedler-sgl fit` on related tables."""

from typing import Any

import pandas as pd

from .outputs import Outputs


def run_joint(
    tables: dict[str, pd.DataFrame], fitting: dict[str, Any], ordered: bool, outputs: Outputs
) -> None:
    raise ValueError("related graphs are not available")
