"""One task, from its first frame to its result."""

import contextlib
import math
import signal
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Protocol, cast

from ._clouds import Floats
from ._errors import Error, PayoffError, UsageError
from ._flags import with_keywords
from ._function import Request, Served
from ._pool import borrowed, working_directory
from ._program import Message, Program
from ._progress import Progress

PROTOCOL = 1


class _Interrupts:
    """Turns the first Ctrl-C into a request for the best answer so far. A second one is raised as usual."""

    def __init__(self, program: Program) -> None:
        self._program = program
        self._seen = False

    def handle(self, *_: object) -> None:
        if self._seen:
            raise KeyboardInterrupt
        self._seen = True
        self._program.stop()

    @contextlib.contextmanager
    def caught(self) -> Iterator[None]:
        """Takes over the signal, unless the caller has a handler of its own or this thread gets no signals."""
        in_main_thread = threading.current_thread() is threading.main_thread()
        if not in_main_thread or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
            yield
            return
        signal.signal(signal.SIGINT, self.handle)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, signal.default_int_handler)


def _exception(error: Message) -> BaseException:
    text = with_keywords(error["text"])
    if error["kind"] == "payoff":
        return PayoffError(text, error.get("x"), error.get("y"))
    if error["kind"] == "interrupted":
        return KeyboardInterrupt(text)
    return UsageError(text) if error["kind"] == "usage" else Error(text)


def _answer(function: Served, request: Request, numbers: Floats, interrupts: _Interrupts) -> list[Floats]:
    try:
        return function.answer(request, numbers)
    except KeyboardInterrupt:  # some libraries catch the signal themselves, and raise this
        interrupts.handle()
    return function.answer(request, numbers)


class Session:
    """The program, for the length of one task."""

    def __init__(self, program: Program, function: Served | None, progress: Progress) -> None:
        self.program, self.interrupts = program, _Interrupts(program)
        self._function, self._progress = function, progress

    def receive(self) -> tuple[Message, Floats]:
        """Serves the payoff and shows the progress, until a frame of any other kind comes."""
        function, shown = self._function, self._progress
        while True:
            message, numbers = self.program.receive()
            kind = message["type"]
            if kind in ("matrix", "field", "facing", "moments", "pairs") and function is not None:
                values = _answer(function, cast(Request, message), numbers, self.interrupts)
                self.program.send({"type": "values", **function.take_note()}, values)
                sides = [cloud["points"] for cloud in message["clouds"]]
                shown.count(sides[0] if kind == "pairs" else math.prod(sides))
            elif kind == "progress":
                shown.update(message["text"])
            elif kind == "note":
                shown.note(with_keywords(message["text"]))
            elif kind == "error":
                raise _exception(message)
            elif kind in ("result", "begin", "resume"):
                return message, numbers


class Host(Protocol):
    """Runs the user's samplers and solvers."""

    def __call__(self, session: Session, opening: Message, numbers: Floats, /) -> None: ...


def carry_out(
    task: Mapping[str, object],
    arrays: Sequence[Floats] = (),
    function: Served | None = None,
    progress: bool | Callable[[str], object] = False,
    host: Host | None = None,
) -> tuple[Message, Floats]:
    """Runs the program on a task, answers its requests, and returns its result."""
    shown = Progress(progress)
    with borrowed() as program, contextlib.ExitStack() as stack:
        session = Session(program, function, shown)
        stack.enter_context(session.interrupts.caught())
        stack.callback(shown.clear)
        if function is not None:
            stack.callback(function.close)
        directory = working_directory()
        terms = {"protocol": PROTOCOL, "stay": directory is not None, "directory": directory}
        program.send({**task, **terms, "function": function and function.description}, arrays)
        while True:
            message, numbers = session.receive()
            if message["type"] == "result":
                program.stays = message.get("stays", False)
                return message, numbers
            assert host is not None, "the program runs only the entrants that it was given"
            host(session, message, numbers)
