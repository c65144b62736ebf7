"""Ctrl-C, a request to end and a closed terminal, turned into a reason to stop."""

import contextlib
import signal
import threading
from collections.abc import Callable, Iterator

_REASONS = {
    "SIGINT": "stopped by Ctrl-C",
    "SIGTERM": "stopped by a request to end the process",
    "SIGHUP": "stopped because the terminal was closed",
    "SIGQUIT": "stopped by Ctrl-\\",
    "SIGBREAK": "stopped by Ctrl-Break or a closed window",
}


@contextlib.contextmanager
def signals_call(stop: Callable[[str], None]) -> Iterator[None]:
    """No exception is raised, so a second Ctrl-C cannot cut the safe values or the sealing short.

    Ctrl-Z would freeze the guard with the rig running, so it stops the rig too.
    """
    with contextlib.ExitStack() as stack:
        if threading.current_thread() is threading.main_thread():
            for name, reason in (_REASONS | {"SIGTSTP": "stopped by Ctrl-Z"}).items():
                number = getattr(signal, name, None)
                # Under nohup, a closed terminal is meant to go unnoticed.
                if number and not (name == "SIGHUP" and signal.getsignal(number) == signal.SIG_IGN):
                    before = signal.signal(number, lambda *_, reason=reason: stop(reason))
                    stack.callback(signal.signal, number, before)
        yield
