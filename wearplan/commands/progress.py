"""A progress bar on standard error, where that is a terminal."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Self


class ProgressBar:
    def __init__(self, title: str) -> None:
        from rich.console import Console
        from rich.progress import Progress

        console = Console(stderr=True)
        hidden = not (sys.stderr.isatty() and console.is_interactive)
        self._bar = Progress(console=console, transient=True, redirect_stdout=False, disable=hidden)
        self._task = self._bar.add_task(title, total=1.0)

    def __enter__(self) -> Self:
        self._bar.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._bar.stop()

    def show(self, share: float) -> None:
        self._bar.update(self._task, completed=share)

    @contextmanager
    def aside(self) -> Iterator[None]:
        """Takes the bar away while something else is printed, which would tear it."""
        self._bar.stop()
        yield
        self._bar.start()
