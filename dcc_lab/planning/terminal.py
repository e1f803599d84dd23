"""What the command shows and hears while it works: progress, compiling and Ctrl-C."""

import os
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType

from numba.core import event
from tqdm import tqdm

from dcc_lab.planning.search import Progress

__all__ = ["compile_notice", "watched_search"]


class _CompileNotice(event.Listener):
    """numba sends this event only when its cache has no machine code to offer."""

    said = False

    def on_start(self, _: event.Event) -> None:
        if not self.said:
            self.said = True
            tqdm.write("Compiling for this machine. Later runs skip this wait.", sys.stderr)

    def on_end(self, _: event.Event) -> None:
        pass


@contextmanager
def compile_notice() -> Iterator[None]:
    with event.install_listener("numba:compile", _CompileNotice()):
        yield


@contextmanager
def watched_search() -> Iterator[Progress]:
    """A progress callback that draws a bar on a terminal, and stops the search after Ctrl-C.

    A first Ctrl-C waits for that callback, where the search is in a sound state: raised at once it
    could land in the compiler, or in scoring or writing, and lose the plans. A second does not wait.
    """
    pressed = passed_on = False

    def on_interrupt(number: int, frame: FrameType | None) -> None:
        nonlocal pressed
        if pressed:
            raise SystemExit(128 + number)
        pressed = True
        # Unbuffered, since the signal may have come in the middle of a write.
        os.write(2, b"\nStopping to write the best plans so far. Ctrl-C again gives them up.\n")

    def progress(share: float) -> None:
        nonlocal passed_on
        bar.update(share - bar.n)
        if pressed and not passed_on:
            passed_on = True
            raise KeyboardInterrupt

    layout = "Searching {percentage:3.0f}% |{bar}| {remaining} left"
    previous = signal.signal(signal.SIGINT, on_interrupt)
    try:
        with tqdm(total=1.0, bar_format=layout, disable=None, leave=False, miniters=0) as bar:
            yield progress
    finally:
        signal.signal(signal.SIGINT, previous)
