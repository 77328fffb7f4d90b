"""The tests run on the installed package. PAPAL_PROGRAM and PYTHONPATH can point them at a checkout."""

import os
import signal
from collections.abc import Iterator

import pytest

from papal import _pool


@pytest.fixture(autouse=True)
def no_process_is_left() -> Iterator[None]:
    """Only programs that wait for another task may be left, and those end with the interpreter."""
    yield
    _pool.end_idle()
    if os.name == "posix":
        with pytest.raises(ChildProcessError):
            os.waitpid(-1, os.WNOHANG)


@pytest.fixture(autouse=True, scope="session")
def ctrl_c_is_heard() -> None:
    """A shell ignores it in a job that runs in the background."""
    signal.signal(signal.SIGINT, signal.default_int_handler)
