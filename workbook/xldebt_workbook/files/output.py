"""Writing a file whole or not at all, and never over one that another run or program is using."""

from __future__ import annotations

import errno
import hashlib
import os
import secrets
import tempfile
from contextlib import suppress
from itertools import count
from pathlib import Path

from filelock import BaseFileLock, FileLock, Timeout

from xldebt import XldebtError

# The names that `unused` has given out and that are not written yet. The system frees a lock when its run ends.
_reserved: dict[Path, BaseFileLock] = {}


def _in_use(path: Path) -> str | None:
    """Why an existing file cannot be replaced now, and what to do about it."""
    # Excel keeps this owner file while a workbook is open. Only Windows would refuse the write by itself.
    if (owner := path.with_name("~$" + path.name)).exists():
        return f"is open in Excel. Close it and try again, or delete {owner.name} if Excel is closed"
    try:
        path.open("r+b").close()
    except PermissionError:
        if os.access(path, os.W_OK):
            return "is open in Excel or another program, which has locked it. Close it and try again"
        return "is read-only. Choose another name"
    return None


def require_free(path: Path, overwrite: bool) -> None:
    """Refuse, before any work is done, a path that cannot or should not be written."""
    if path.is_dir():
        raise XldebtError(f"{path} is a folder. Give the name of a file.")
    if not path.parent.is_dir():
        raise XldebtError(f"The folder {path.parent} does not exist.")
    if path.exists() and (why := _in_use(path)):
        raise XldebtError(f"{path} {'' if overwrite else 'already exists, and '}{why}.")
    if path.exists() and not overwrite:
        raise XldebtError(f"{path} already exists. Choose another name, or add --force to replace it.")


def _reserve(path: Path) -> bool:
    """Whether this run may have the name: no file has it, and no other run is about to write it."""
    if path not in _reserved and not path.exists():
        key = hashlib.sha256(os.fsencode(os.path.normcase(path.resolve()))).hexdigest()[:20]
        lock = FileLock(Path(tempfile.gettempdir(), f"xldebt-{key}.lock"), timeout=0, thread_local=False)
        try:
            lock.acquire()
            _reserved[path] = lock
        except Timeout:
            return False
        except OSError:  # with no lock to be had, `write` still replaces nothing
            pass
    return not path.exists()


def unused(path: Path) -> Path:
    """`path`, or the first of `name (2)`, `name (3)`, … that is free. Two runs at once get different names."""
    numbered = (path if n == 1 else path.with_stem(f"{path.stem} ({n})") for n in count(1))
    return next(filter(_reserve, numbered))


def _move_into_place(draft: Path, path: Path, overwrite: bool) -> None:
    """A link, unlike a rename, fails if the name has been taken meanwhile. Some drives have no links."""
    if not overwrite:
        with suppress(OSError):
            return os.link(draft, path)
        require_free(path, overwrite)
    draft.replace(path)


def write(path: Path, content: bytes, overwrite: bool = False) -> None:
    """Write beside `path` and rename, so that a failure leaves whatever was there."""
    require_free(path, overwrite)
    draft = path.with_name(f".xldebt-{secrets.token_hex(4)}.tmp")
    try:
        with draft.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        _move_into_place(draft, path, overwrite)
    except OSError as error:
        if error.errno == errno.ENOSPC:
            cause = "the disk is full"
        elif isinstance(error, PermissionError):
            cause = "it is open in Excel or another program, or you may not write there"
        else:
            cause = error.strerror or str(error)
        raise XldebtError(f"Could not write {path}: {cause}. Nothing was changed.") from error
    finally:
        with suppress(OSError):
            draft.unlink()
        if lock := _reserved.pop(path, None):
            lock.release()
