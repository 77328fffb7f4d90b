"""The Go program as a child process, and the frames that pass through its pipes."""

import contextlib
import io
import json
import os
import struct
import subprocess
import sys
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import IO, Any, cast

import numpy as np

from ._clouds import Floats
from ._errors import Error, UsageError

# A frame's text is JSON, whose keys depend on its type.
Message = dict[str, Any]

_SIZES = struct.Struct("<II")
_FLOAT64 = np.dtype("<f8")
_MOST_TEXT, _MOST_NUMBERS = 1 << 27, 1 << 26  # the protocol's limits


def program_path() -> str:
    """Names the program to run."""
    carried = Path(__file__).parent / "bin" / ("papal.exe" if os.name == "nt" else "papal")
    return os.environ.get("PAPAL_PROGRAM") or str(carried)


class Program:
    """One run of papal serve."""

    def __init__(self, path: str) -> None:
        """Starts it in a process group of its own, so that Ctrl-C reaches only us."""
        own_group = 0
        if sys.platform == "win32":
            own_group = subprocess.CREATE_NEW_PROCESS_GROUP
        self._path = path
        self._complaints = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115 (it lives as long as the process)
        try:
            self._process = subprocess.Popen(
                [path, "serve"],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=self._complaints,
                start_new_session=True,
                creationflags=own_group,
            )
        except OSError as cause:
            self._complaints.close()
            raise Error(f"the papal program cannot be started; install the package with pip: {cause}") from None
        self._input = cast(io.BufferedWriter, self._process.stdin)
        self._output = cast(io.BufferedReader, self._process.stdout)
        _widen(self._input)
        _widen(self._output)
        self._writing = False
        self._stop_is_due = False
        self.was_stopped = False
        self.stays = False
        """Whether it has said that it waits for another task."""

    def is_running(self) -> bool:
        """Is False too in a fork of the process that started it."""
        return self._process.poll() is None

    def end(self) -> None:
        """Ends the process if it is ours, and closes the pipes."""
        if self.is_running():
            self._process.kill()
        with self._complaints, contextlib.suppress(OSError), self._process:  # closes the pipes, and waits
            pass

    def send(self, message: Mapping[str, object], arrays: Sequence[Floats] = ()) -> None:
        """Writes a frame. If the program has ended, the next receive says why."""
        text = json.dumps(message).encode()
        count = sum(array.size for array in arrays)
        if len(text) > _MOST_TEXT or count > _MOST_NUMBERS:
            raise UsageError(f"the arguments exceed the limits of {_MOST_NUMBERS:,} numbers and {_MOST_TEXT:,} bytes")
        self._writing = True
        with contextlib.suppress(OSError):
            self._input.write(_SIZES.pack(len(text), count) + text)
            for array in arrays:
                self._input.write(np.ascontiguousarray(array, _FLOAT64).data)
            self._input.flush()
        self._writing = False
        if self._stop_is_due:
            self.stop()

    def stop(self) -> None:
        """Asks for the best answer so far. A signal handler may call this in the middle of a send."""
        self.was_stopped = True
        self._stop_is_due = self._writing
        if not self._writing:
            self.send({"type": "stop"})

    def receive(self) -> tuple[Message, Floats]:
        """Reads a frame."""
        sizes = bytearray(_SIZES.size)
        self._fill(memoryview(sizes))
        text_size, count = _SIZES.unpack(sizes)
        if text_size > _MOST_TEXT or count > _MOST_NUMBERS:
            raise Error(f"{self._path} does not speak the protocol")
        text, numbers = bytearray(text_size), np.empty(count, _FLOAT64)
        self._fill(memoryview(text))
        self._fill(numbers.data)
        return json.loads(text), numbers

    def _fill(self, buffer: memoryview) -> None:
        if self._output.readinto(buffer) == buffer.nbytes:
            return
        status = self._process.wait()
        how = f"by signal {-status}" if status < 0 else f"with the status {status}"
        self._complaints.seek(0)
        said = self._complaints.read(2000).decode(errors="replace").strip()
        raise Error(f"the papal program ended {how}" + (f": {said}" if said else ""))


def _widen(pipe: IO[bytes]) -> None:
    """Lets a large frame pass at once. Otherwise the two processes take turns, 64 KiB at a time."""
    if sys.platform == "linux":
        import fcntl

        with contextlib.suppress(OSError):
            fcntl.fcntl(pipe, fcntl.F_SETPIPE_SZ, 1 << 20)
