"""Scripts for the readers that can crash the interpreter on a damaged file."""

import subprocess
import sys
from pathlib import Path


def run_script(name: str, content: bytes, *arguments: str) -> bytes:
    """Run the script on `content` in a separate process, and return its output."""
    command = [sys.executable, str(Path(__file__).with_name(f"{name}.py")), *arguments]
    done = subprocess.run(command, input=content, capture_output=True)
    if done.returncode:
        complaint = done.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        raise (MemoryError if complaint.startswith("MemoryError") else OSError)(
            complaint or "its reader crashed"
        )
    return done.stdout
