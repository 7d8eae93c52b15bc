"""Running a module in a process of its own, which can be ended at any moment."""

import os
import pickle
import subprocess
import sys
from typing import Any


def run_module(name: str, arguments: Any, timeout: float | None = None) -> subprocess.CompletedProcess[bytes]:
    """Give it `arguments`, pickled, on standard input. Ctrl-C kills it; so does the timeout, which raises."""
    return subprocess.run(
        [sys.executable, "-P", "-m", name],
        input=pickle.dumps(arguments),
        capture_output=True,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
        timeout=timeout,
        check=False,
    )


def last_words(child: subprocess.CompletedProcess[bytes]) -> str:
    """The last line of its standard error, which names the exception that ended it."""
    return child.stderr.decode(errors="replace").strip().rpartition("\n")[2]
