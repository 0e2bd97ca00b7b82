"""Python's side of the conversation with a runtime's thread.

The thread that makes a call waits here. So that thread runs the callbacks, prints the output and
handles Ctrl-C, as if the runtime were running on it.
"""

import itertools
import json
import sys
import traceback
import weakref
from collections.abc import Callable, Sequence
from typing import Any

from cool._errors import BusyError, Error, error_from_json
from cool._native import Block, Call, Turn, Worker

# A thread that holds a runtime this long without using it may be waiting for the one that wants it.
PATIENCE_SECONDS = 10.0
# COOL's handlers may swallow any number of exceptions in one call, so only the latest are kept.
_MOST_EXCEPTIONS = 100

_numbers = itertools.count(1)


class Session:
    def __init__(self, worker: Worker) -> None:
        self.worker = worker
        self.functions: dict[int, Callable[..., object]] = {}
        self.timeout: float | None = None
        self.max_steps: int | None = None
        self.max_memory = 0
        self.task_block: weakref.ref[Branch] | None = None
        """The outermost `with` block that an asyncio task has opened. It may have ended since."""

    def run(self, call: Call, timeout: float | None = None) -> Any:
        """Makes a call, and gives its result. `timeout` replaces the session's own."""
        seconds = self.timeout if timeout is None else checked_seconds(timeout)
        with self.worker.turn() as turn, call:
            self.wait_for(turn)
            self._refuse_other_task()
            call.start(seconds, self.max_steps, self.max_memory)
            return self._follow(call)

    def run_if_free(self, call: Call) -> Any:
        """For a `repr`, which must not wait for another thread."""
        with self.worker.turn() as turn:
            if not turn.take():
                raise BusyError("another thread is using the runtime")
            return self.run(call)

    def call(self, name: str, arguments: Sequence[object]) -> Any:
        return self.run(self.worker.call(name, arguments, self.functions))

    def close(self) -> None:
        self.worker.close()
        self.functions.clear()

    def wait_for(self, turn: Turn) -> None:
        while not turn.take():
            if self.worker.idle_seconds() > PATIENCE_SECONDS:
                raise BusyError(
                    "another thread holds the runtime, in a callback or a `with` block, "
                    f"and has not used it for {PATIENCE_SECONDS:g} seconds"
                )

    def holder_beside(self, task: Any) -> Any:
        """The task of this one's event loop that is inside a `with` block, if there is one."""
        block = self.task_block() if self.task_block else None
        if block is None or block.task.get_loop() is not task.get_loop() or block.task.done():
            return None
        return block.task if block.is_open else None

    def _refuse_other_task(self) -> None:
        # Tasks share their thread's turn, so one would see and lose what another only supposes.
        task = self.task_block and _current_task()
        if task and self.holder_beside(task) not in (None, task):
            raise BusyError("another asyncio task holds the runtime, in a `with` block")

    def _follow(self, call: Call) -> Any:
        raised: dict[int, Exception] = {}
        while True:
            event, data = call.wait(self)
            self._take_output()
            if event == "done":
                return data
            if event == "answered":
                return json.loads(data)
            if event == "failed":
                fault = json.loads(data)
                number = fault["exception"]
                raise raised[number] if number in raised else error_from_json(fault)
            if event == "callback":
                self._call_back(call, data[0], data[1:], raised)

    def _call_back(
        self, call: Call, function: int, arguments: list[object], raised: dict[int, Exception]
    ) -> None:
        # What is no Exception, such as Ctrl-C, goes straight up. Leaving `call` then ends the run.
        try:
            call.give(self.functions[function](*arguments), self.functions)
        except Exception as exception:
            number = next(_numbers)
            raised[number] = exception
            if len(raised) > _MOST_EXCEPTIONS:
                del raised[next(iter(raised))]
            if not call.fail(number, _describe(exception)):
                raise

    def _take_output(self) -> None:
        pieces, released = self.worker.take_output()
        for number in released:
            self.functions.pop(number, None)
        for is_error, text in pieces:
            if (stream := sys.stderr if is_error else sys.stdout) is not None:
                stream.write(text)


def _current_task() -> Any:
    """It does not import asyncio, which is slow to load."""
    try:
        return sys.modules["asyncio"].current_task()
    except (KeyError, AttributeError, RuntimeError):
        return None


def _nothing() -> None:
    pass


class Branch(Block):
    """A `with` block that holds the runtime, and whose changes can be taken back."""

    def __new__(
        cls, session: Session, *, keeps: bool, prepare: Callable[[], object] = _nothing
    ) -> "Branch":
        return super().__new__(cls, session.worker, keeps)

    def __init__(
        self, session: Session, *, keeps: bool, prepare: Callable[[], object] = _nothing
    ) -> None:
        self._session = session
        self._prepare = prepare
        self.task: Any = None

    def __enter__(self) -> None:
        if self.is_open:
            raise Error("this `with` block is open already")
        try:
            with self._session.worker.turn() as turn:
                self._session.wait_for(turn)
                self._session.run(self.begin(turn))
                if (task := _current_task()) and not self._session.holder_beside(task):
                    self.task = task
                    self._session.task_block = weakref.ref(self)
            self._prepare()
        except BaseException as exception:
            self.__exit__(type(exception))
            raise


def checked_seconds(seconds: float) -> float:
    if not seconds >= 0:
        raise ValueError(f"a timeout cannot be {seconds!r}")
    return float(seconds)


def _describe(exception: Exception) -> str:
    text = "".join(traceback.format_exception_only(exception)).strip()
    return text.encode(errors="backslashreplace").decode()
