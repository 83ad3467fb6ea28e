"""One machine at a time. SQLite's log needs shared memory, so two machines on a network share would corrupt the file.

Locks cannot be trusted to cross a share. So a machine keeps a file beside the workspace while it has that open.
"""

import socket
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from urllib.parse import quote, unquote

from linkage.errors import UserError
from wakat.system import kept_while_in_use

_INFIX = "-open-on-"


@contextmanager
def on_this_machine_alone(path: Path, is_writer: bool) -> Iterator[None]:
    """Each leaves its marker before it looks for others, so of two that come together at least one is refused."""
    path = path.resolve()
    prefix = path.name + _INFIX
    ours = path.with_name(prefix + quote(socket.gethostname().lower(), safe=""))
    with ExitStack() as stack:
        if is_writer:
            stack.enter_context(kept_while_in_use(ours))
        for marker in path.parent.glob(f"*{_INFIX}*"):
            if marker.name.startswith(prefix) and marker != ours:
                raise UserError(
                    "{path} is open on the machine {machine}, and a second machine could damage it. Work there, or "
                    "wait until its commands end. If none is running there, delete {marker}.",
                    path=path,
                    machine=unquote(marker.name.removeprefix(prefix)),
                    marker=marker,
                )
        yield
