"""The errors that a user is expected to meet. Each is one message, shown with no traceback."""


class PatrigError(Exception):
    """The work failed: a dead device, a trip, a full disk. The command exits with 1."""

    exit_status = 1


class InputError(PatrigError, ValueError):
    """A file or an argument is wrong, and the message says where. The command exits with 2."""

    exit_status = 2
