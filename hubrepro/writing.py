"""Write files whole or not at all, even if the process is told to stop."""

import os
import signal
import tempfile
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import takewhile
from pathlib import Path
from types import FrameType
from typing import Any, Self

from hubrepro.errors import InputError

# Windows has no SIGHUP.
_STOPS = [
    getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)
]


@contextmanager
def drafting(folder: Path, names: Sequence[str]) -> Iterator[Path]:
    """A scratch folder for the named files, which move into `folder` if the block ends well.

    If it does not, nothing is left, not even the folders that were made for them.
    """
    made = list(takewhile(lambda path: not os.path.lexists(path), (folder, *folder.parents)))
    with _HeldSignals() as signals:
        try:
            folder.mkdir(parents=True, exist_ok=True)
            with tempfile.TemporaryDirectory(prefix=".saving-", dir=folder) as scratch:
                with signals.let_through():
                    yield Path(scratch)
                for name in names:
                    Path(scratch, name).replace(folder / name)
        except OSError as error:
            place = error.filename2 or (folder / names[0] if len(names) == 1 else folder)
            raise InputError(f"{place}: can't be written: {error.strerror}") from None
        finally:
            for path in made:
                with suppress(OSError):  # It is not empty.
                    path.rmdir()


def write_whole(path: Path, text: str) -> None:
    with drafting(path.parent, [path.name]) as draft:
        (draft / path.name).write_text(text, encoding="utf-8", newline="\n")


class _HeldSignals:
    """A signal to stop waits for the end of the block, and then does what it would have done."""

    def __enter__(self) -> Self:
        self._waiting: list[int] = []
        self._is_open = False
        self._handlers: dict[int, Any] = {}
        if threading.current_thread() is threading.main_thread():
            for number in _STOPS:
                # Under nohup a hang-up is ignored, and must stay so.
                if signal.getsignal(number) not in (signal.SIG_IGN, None):
                    self._handlers[number] = signal.signal(number, self._receive)
        return self

    def __exit__(self, *_: object) -> None:
        for number, handler in self._handlers.items():
            signal.signal(number, handler)
        for number in self._waiting:
            signal.raise_signal(number)

    @contextmanager
    def let_through(self) -> Iterator[None]:
        """For slow work: a signal ends it at once, by an exception."""
        try:
            self._is_open = True
            while self._waiting and self._is_open:
                self._receive(self._waiting.pop(), None)
            yield
        finally:
            self._is_open = False

    def _receive(self, number: int, frame: FrameType | None) -> None:
        if not self._is_open:
            self._waiting.append(number)
        elif callable(handler := self._handlers[number]):
            handler(number, frame)
        else:
            self._waiting.append(number)
            self._is_open = False
            raise SystemExit(128 + number)
