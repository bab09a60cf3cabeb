"""Keeps a resumed run off the files of a command that outlived a killed Wellcast.

The command inherits a lock on a file in its folder. Windows has no such lock, and nor have some
network file systems: there, nothing is held and nothing is waited for.
"""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from adapters.errors import RunError

if sys.platform != "win32":
    import fcntl

_PATIENCE_SECONDS = 30.0


@contextmanager
def folder_lock(folder: Path, patience: float = _PATIENCE_SECONDS) -> Iterator[tuple[int, ...]]:
    """Gives the descriptors for the command to inherit."""
    if sys.platform == "win32":
        yield ()
        return
    with (folder / "command.lock").open("ab") as file:
        deadline = time.monotonic() + patience
        while not _take(file.fileno()):
            if time.monotonic() >= deadline:
                raise RunError(
                    f"{folder}: the simulator of an earlier run still works here. Let it finish "
                    "its step or end it, then go on with --resume"
                )
            time.sleep(0.1)
        try:
            yield (file.fileno(),)
        finally:
            with suppress(OSError):  # closing is not enough: the command may leave a daemon behind
                fcntl.flock(file, fcntl.LOCK_UN)


def _take(descriptor: int) -> bool:
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        return not isinstance(error, BlockingIOError)
    return True
