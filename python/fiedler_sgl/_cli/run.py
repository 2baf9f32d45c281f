"""Run a command, and report any error as one line and an exit status."""

import errno
import io
import os
import sys
import warnings
from collections.abc import Sequence
from importlib import import_module

from .arguments import build_parser
from .messages import tell
from .network_arguments import NETWORK_COMMANDS

_INTERRUPTED, _PIPE_CLOSED = 130, 141


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command line, and return the exit status."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    options = vars(build_parser().parse_args(arguments))
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("default", UserWarning)
            warnings.showwarning = lambda message, *_, **__: tell(f"warning: {message}")
            _run(options)
        sys.stdout.flush()
    except KeyboardInterrupt:
        tell("interrupted")
        return _INTERRUPTED
    except Exception as error:
        if _is_closed_pipe(error):
            _flush_or_discard()
            return _PIPE_CLOSED
        tell(f"error: {_cause(error)}")
        _flush_or_discard()
        return 1
    return 0


def _run(options: dict[str, object]) -> None:
    """A command is imported only when it runs, so that --help does not wait for pandas."""
    command = options.pop("command")
    module = "networks" if command in NETWORK_COMMANDS else command
    getattr(import_module(f".{module}", __package__), f"run_{command}")(options)


def _is_closed_pipe(error: Exception) -> bool:
    """Windows reports a write to a closed pipe as an invalid argument."""
    if sys.platform == "win32" and isinstance(error, OSError) and error.errno == errno.EINVAL:
        return error.filename is None
    return isinstance(error, BrokenPipeError)


def _cause(error: Exception) -> str:
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    if isinstance(error, MemoryError):
        return "out of memory"
    expected = isinstance(error, ValueError | ImportError)
    return str(error) if expected else f"{type(error).__name__}: {error}"


def _flush_or_discard() -> None:
    """Python would otherwise print a second error when it flushes the output at exit."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
