"""What Windows and Unix do differently with files and terminals."""

import gc
import os
import secrets
import shutil
import stat
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path, PurePath
from typing import TextIO
from urllib.parse import quote

_left_to_delete: list[Path] = []


def may_write(path: Path) -> bool:
    """Whether this user may change an existing file, or add files to a folder."""
    if sys.platform != "win32":
        return os.access(path, os.W_OK)  # Opening and closing the file would drop SQLite's locks on it.
    try:  # There, os.access knows nothing of users' permissions.
        if path.is_dir():
            (probe := path / f".wakat-{secrets.token_hex(4)}").touch(exist_ok=False)
            delete(probe)
        else:
            path.open("r+b").close()
    except OSError:
        return False
    return True


def is_own(path: Path) -> bool:
    """Windows does not say, so there any file is."""
    return sys.platform == "win32" or path.stat().st_uid == os.geteuid()


def close_to_outsiders(folder: Path, like: Path) -> None:
    """Leave it to its owner and to the group of that file. On Windows it keeps what the folder above gives it."""
    if sys.platform == "win32":
        return
    group, of_group = like.stat().st_gid, like.stat().st_mode & (stat.S_IRGRP | stat.S_IWGRP)
    with suppress(PermissionError):  # The user is not of that group, or a colleague made the folder.
        os.chown(folder, -1, group)
    is_shared = of_group and folder.stat().st_gid == group
    mode = stat.S_IRWXU | (of_group | stat.S_IXGRP | stat.S_ISGID if is_shared else 0)
    if is_own(folder) or folder.stat().st_mode & ~mode & (stat.S_IRWXG | stat.S_IRWXO):
        folder.chmod(mode)


def is_terminal(stream: TextIO | None) -> bool:
    """On Windows `isatty` is true of NUL too, which is what a scheduled task gets."""
    if stream is None or not stream.isatty():
        return False
    if sys.platform == "win32":
        import ctypes
        import msvcrt

        handle = ctypes.c_void_p(msvcrt.get_osfhandle(stream.fileno()))
        return bool(ctypes.windll.kernel32.GetConsoleMode(handle, ctypes.byref(ctypes.c_ulong())))
    return True


@contextmanager
def kept_while_in_use(path: Path) -> Iterator[None]:
    """An empty file that the last process to use it deletes. If that one is killed, the next one does."""
    if sys.platform == "win32":
        try:
            with path.open("a"):
                yield
        finally:
            with suppress(OSError):  # Windows deletes no file that another process has open.
                path.unlink()
        return
    import fcntl

    while True:
        umask = os.umask(0)  # It holds no data, and every user must be able to lock it.
        try:
            descriptor = os.open(path, os.O_RDWR | os.O_CREAT | os.O_NOFOLLOW, 0o666)
        finally:
            os.umask(umask)
        fcntl.flock(descriptor, fcntl.LOCK_SH)
        with suppress(FileNotFoundError):
            if os.path.samestat(os.fstat(descriptor), path.stat()):
                break
        os.close(descriptor)  # Its last user has just deleted it.
    try:
        yield
    finally:
        with suppress(OSError):
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
            if os.path.samestat(os.fstat(descriptor), path.stat()):
                path.unlink()
        os.close(descriptor)


def shows_changes_in_times() -> bool:
    """A copy can keep a file's size and time of modification. Only Unix also notes when it last changed."""
    return sys.platform != "win32"


def sqlite_uri(path: PurePath, parameters: str) -> str:
    """The whole path is escaped, because SQLite refuses the server's name that `as_uri` gives for a network share.

    >>> from pathlib import PureWindowsPath
    >>> sqlite_uri(PureWindowsPath("//server/share/a.db"), "mode=ro")
    'file:%5C%5Cserver%5Cshare%5Ca.db?mode=ro'
    """
    return f"file:{quote(os.fsencode(path), safe='')}?{parameters}"


def delete(path: Path) -> None:
    """A file or folder. Windows refuses while a file is mapped or open, so `delete_leftovers` tries again."""
    try:
        _remove(path)
    except OSError:
        _left_to_delete.append(path)


def delete_leftovers() -> None:
    """For the end of a command, when it has let go of its files."""
    if _left_to_delete:
        gc.collect()
    while _left_to_delete:
        with suppress(OSError):
            _remove(_left_to_delete.pop())


def _remove(path: Path) -> None:
    if path.is_dir():
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)


@contextmanager
def temporary_folder() -> Iterator[Path]:
    """A failure to delete it never hides another error."""
    folder = Path(tempfile.mkdtemp(prefix="wakat-"))
    try:
        yield folder
    finally:
        delete(folder)
