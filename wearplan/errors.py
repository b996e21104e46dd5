"""What can go wrong with a job on a server."""


class ServerError(RuntimeError):
    """The server turned a request down, or could not be reached; `status` is then None."""

    def __init__(self, message: str, status: int | None = None) -> None:
        super().__init__(message)
        self.status = status

    @property
    def _passing(self) -> bool:
        return self.status in (None, 502, 503, 504)


class JobFailed(RuntimeError):
    """The job failed or was cancelled, so it has no result."""
