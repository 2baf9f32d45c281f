"""The `fiedler-sgl` command."""

from .run import main

__all__ = ["main"]
