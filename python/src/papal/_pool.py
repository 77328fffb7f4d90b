"""The programs that wait for another task, since starting one takes longer than a small solve."""

import atexit
import contextlib
import os
from collections import deque
from collections.abc import Iterator

from ._program import Program, program_path

# A program reads these once, as it starts.
_START_VARIABLES = ("GOMAXPROCS", "GOMEMLIMIT", "GOGC", "GODEBUG", "TMPDIR")
# More threads than this seldom gain, and each idle program holds some megabytes.
_MOST_IDLE = 16

_Settings = tuple[str | None, ...]

# A deque's pop and append are atomic, so no lock is needed, and a fork cannot inherit one that is held.
_idle: deque[tuple[_Settings, Program]] = deque()


def working_directory() -> str | None:
    """Is None if the folder has been deleted, or if JSON cannot carry its name."""
    try:
        directory = os.getcwd()
        directory.encode()
    except (OSError, UnicodeEncodeError):
        return None
    return directory


def _take_idle() -> Iterator[tuple[_Settings, Program]]:
    with contextlib.suppress(IndexError):
        while True:
            yield _idle.pop()


def _program_with(settings: _Settings) -> Program:
    if working_directory() is None:  # only a new process can start there
        return Program(program_path())
    for started_with, program in _take_idle():
        if started_with == settings and program.is_running():
            return program
        program.end()
    return Program(program_path())


@contextlib.contextmanager
def borrowed() -> Iterator[Program]:
    """Gives a program that no other thread has. It is ended afterwards, unless it waits for another task."""
    settings = (program_path(), *(os.environ.get(name) for name in _START_VARIABLES))
    program = _program_with(settings)
    program.stays = False
    try:
        yield program
    finally:
        if program.stays and not program.was_stopped and len(_idle) < _MOST_IDLE:
            _idle.append((settings, program))
        else:
            program.end()


def end_idle() -> None:
    """Ends the programs that wait. In a fork it only lets go of them, since they are the parent's."""
    for _, program in _take_idle():
        program.end()


atexit.register(end_idle)
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=end_idle)
