"""Why the store turns a request down."""


class Refusal(Exception):
    pass


class NotFound(Refusal):
    pass


class NotReady(Refusal):
    """The job has no result: not yet, or never."""


class NoRoom(Refusal):
    """The memory budget would be exceeded."""


class QueueFull(Refusal):
    pass


class NotWorking(Refusal):
    """The service cannot take or do work for now."""
