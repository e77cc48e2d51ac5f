"""Let Ctrl-C and SIGTERM stop the work at once, and leave nothing half-done or still running."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType
from typing import Any, Self

# Windows has no SIGHUP.
_STOPS = [
    getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)
]


@contextmanager
def cleaning_up_first() -> Iterator[None]:
    """A signal that would kill the process at once first unwinds the block, by an exception."""
    with HeldSignals() as signals, signals.let_through():
        yield


def despite_callbacks(call: Callable[[], Any]) -> Any:
    """Call compiled code that swallows the exception of a signal's handler, and raise it after."""
    # A signal with no handler must still kill at once: compiled code may never call back.
    with HeldSignals(only_handled=True) as signals, signals.let_through():
        return call()


class HeldSignals:
    """A signal to stop waits for the end of the block, and then does what it would have done."""

    def __init__(self, only_handled: bool = False) -> None:
        self._waiting: list[int] = []
        self._raised: list[BaseException] = []
        self._is_open = False
        self._handlers: dict[int, Any] = {}
        for number in _STOPS if threading.current_thread() is threading.main_thread() else ():
            # Under nohup a hang-up is ignored, and must stay so.
            handler = signal.getsignal(number)
            if callable(handler) or (handler == signal.SIG_DFL and not only_handled):
                self._handlers[number] = handler

    def __enter__(self) -> Self:
        for number in self._handlers:
            signal.signal(number, self._receive)
        return self

    def __exit__(self, *_: object) -> None:
        for number, handler in self._handlers.items():
            if signal.getsignal(number) == self._receive:  # A handler may have set another.
                signal.signal(number, handler)
        for number in self._waiting:
            signal.raise_signal(number)

    @contextmanager
    def let_through(self) -> Iterator[None]:
        """For slow work: a signal ends it at once, by an exception that can't be swallowed."""
        try:
            self._is_open = True
            while self._waiting and self._is_open:
                self._receive(self._waiting.pop(), None)
            yield
        finally:
            self._is_open = False
            if self._raised:
                raise self._raised[0]

    def _receive(self, number: int, frame: FrameType | None) -> None:
        if not self._is_open:
            self._waiting.append(number)
        elif callable(handler := self._handlers[number]):
            try:
                handler(number, frame)
            except BaseException as error:
                self._raised.append(error)
                raise
        else:
            self._waiting.append(number)
            self._is_open = False
            raise SystemExit(128 + number)
