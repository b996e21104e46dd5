"""What a solver may ask of whoever runs it."""

from collections.abc import Callable, Sequence

from optimisers.core.errors import Unsolvable
from optimisers.core.figures import Lines
from optimisers.core.packing import State, pack, unpack

Part = Callable[["Run"], State]


class Run:
    """Runs everything here and now. Workers put a subclass in its place that slices and spreads the work."""

    resumed: State | None = None
    """Inside a part: what its last `checkpoint` saved, or None at its start."""

    _staged = 0.0
    """The share of the work that its finished stages account for."""

    def __init__(self, on_progress: Callable[[float], None] | None = None) -> None:
        self._on_progress = on_progress

    def progress(self, fraction: float, live: Lines | None = None) -> None:
        """Say how much of the work in hand is done. Call it often: a cancelled job stops here.

        The job page draws `live` while the cell runs, with the series of all its parts in one chart.
        """
        if self._on_progress:
            self._on_progress(fraction)

    def checkpoint(self, state: Callable[[], State]) -> None:
        """Inside a part: a place where it may be stopped, to be called again later with `resumed` set."""

    def parts(self, stage: str, parts: Sequence[Part], share: float = 1.0) -> list[State]:
        """Run independent pieces of one cell, and return what each returned.

        On workers the parts run side by side, and the solver is called afresh for every slice of every part.
        So whatever precedes this call must be quick, and the same every time. `stage` tells a cell's calls
        apart, and `share` is this stage's share of the cell's time.
        """
        start, self._staged = self._staged, self._staged + share
        each = share / max(len(parts), 1)
        return [unpack(pack(part(self.within(start + each * index, each)))) for index, part in enumerate(parts)]

    def resumable(self, stage: str, work: Part) -> State:
        """Run slow work that calls `checkpoint`: as a part of its own, or as the whole of the part that calls this."""
        return work(self)

    def within(self, start: float, share: float) -> "Run":
        """A run for the piece of this work that begins at `start` and takes `share` of it."""
        return _Piece(self, start, share)

    def read_upload(self, upload: str) -> bytes:
        """The content of a file that was sent to the service."""
        raise Unsolvable("uploaded files can be read only on the service that they were sent to")


class _Piece(Run):
    def __init__(self, whole: Run, start: float, share: float) -> None:
        self._whole, self._start, self._share = whole, start, share

    def progress(self, fraction: float, live: Lines | None = None) -> None:
        self._whole.progress(self._start + self._share * fraction, live)

    def read_upload(self, upload: str) -> bytes:
        return self._whole.read_upload(upload)
