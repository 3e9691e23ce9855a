"""Copy the local server's database to a file and back. The file is an ordinary `neo4j-admin` dump."""

import os
import shutil
import tempfile
from collections.abc import Callable
from pathlib import Path

from underlay.inventory.connection import Connection, open_local
from underlay.inventory.errors import DatabaseUnavailable, UnderlayError
from underlay.inventory.progress import log
from underlay.inventory.server import java
from underlay.inventory.server.config import DATABASE
from underlay.inventory.server.files import Layout
from underlay.inventory.server.jars import installed_jars
from underlay.inventory.server.local import Control, LocalServer

Check = Callable[[Connection], None]
"""Looks at a database, and raises `UnderlayError` to call a restore off."""


def back_up(server: LocalServer, target: Path) -> None:
    """Write the database to `target`, wholly or not at all. A running server is stopped meanwhile."""
    if not _has_database(server.layout):
        raise UnderlayError(f"there is no database in {server.home} to back up")
    _check_writable(target)
    with server.exclusive() as control:
        jars = installed_jars()
        log.info("Backing up the local Neo4j, which is stopped meanwhile")
        was_running = control.shut_down()
        try:
            _dump(control, jars)
            _deliver(_dump_file(server.layout), target)
        finally:
            if was_running:
                control.publish(control.bring_up())


def restore(server: LocalServer, source: Path, check_present: Check | None, check_restored: Check) -> None:
    """Replace the database with a backup, and leave the server running.

    The backup is unpacked beside the present data, which is then only renamed. It is deleted once the server has
    opened the restored database and `check_restored` has passed. A failure before that puts it back, and after a
    kill the next command does. Without `check_present`, the present database is never opened, so it may be broken.
    """
    layout = server.layout
    with server.exclusive() as control:
        unpacked = _unpack(layout, source)
        if check_present and _has_database(layout):
            control.publish(control.bring_up())
            with open_local(server, control.uri()) as connection:
                check_present(connection)
        was_running = control.shut_down()
        if _has_database(layout):
            _copy_logins(layout.data, unpacked)
        try:
            _swap_in(server, control, unpacked, check_restored)
        except UnderlayError as error:
            if was_running:
                control.publish(control.bring_up())
            raise UnderlayError(f"cannot restore {source}: {error}; the database is unchanged") from None


def _swap_in(server: LocalServer, control: Control, unpacked: Path, check: Check) -> None:
    layout = server.layout
    layout.data.mkdir(exist_ok=True)
    layout.data.rename(layout.previous_data)
    try:
        unpacked.rename(layout.data)
        process = control.bring_up()
        with open_local(server, control.uri()) as connection:
            check(connection)
    except BaseException:
        control.undo_restore()
        raise
    layout.previous_data.rename(layout.scratch / "replaced")  # the point of no return
    control.publish(process)


def _has_database(layout: Layout) -> bool:
    created = (layout.data / "databases" / DATABASE).exists() and not layout.unfinished.exists()
    return created or layout.previous_data.exists()


def _dump_file(layout: Layout) -> Path:
    return layout.scratch / f"{DATABASE}.dump"


def _dump(control: Control, jars: Path) -> None:
    arguments = ("database", "dump", DATABASE, f"--to-path={control.layout.scratch.name}", "--overwrite-destination")
    try:
        java.run_admin(control.layout, jars, *arguments)
    except java.AdminFailed:
        # After a crash the tool refuses the files until the server has recovered them.
        control.bring_up()
        control.shut_down()
        java.run_admin(control.layout, jars, *arguments)


def _check_writable(target: Path) -> None:
    """Fail before the server is disturbed."""
    try:
        tempfile.TemporaryFile(dir=target.parent).close()
    except OSError as error:
        raise UnderlayError(f"cannot write {target}: {error.strerror}") from None


def _deliver(dump: Path, target: Path) -> None:
    try:
        with tempfile.TemporaryDirectory(dir=target.parent, prefix=".underlay-") as folder:
            draft = Path(folder, dump.name)
            shutil.move(dump, draft)
            draft.chmod(0o600)
            _flush(draft)
            draft.replace(target)
    except OSError as error:
        raise UnderlayError(f"cannot write {target}: {error.strerror}") from None


def _unpack(layout: Layout, source: Path) -> Path:
    """A data folder that holds the backup's database. The dump's own checksum catches a cut or changed file."""
    try:
        shutil.copyfile(source, _dump_file(layout))
    except OSError as error:
        raise UnderlayError(f"cannot read {source}: {error.strerror or error}") from None
    home, jars = layout.scratch / "unpacked", installed_jars()
    log.info("Unpacking %s", source)
    try:
        java.run_admin(layout, jars, "database", "load", DATABASE, f"--from-path={layout.scratch.name}", home=home)
    except java.AdminFailed as error:
        if not any(sign in error.reason for sign in ("archive", "Zstd", "Truncated")):
            raise DatabaseUnavailable(f"cannot unpack {source}: {error}; the database is unchanged") from None
        raise UnderlayError(f"{source} is damaged or is not a backup; the database is unchanged") from None
    for path in (home / "data").rglob("*"):
        if path.is_file():
            _flush(path)  # on disk before the present data is deleted
    return home / "data"


def _copy_logins(present: Path, unpacked: Path) -> None:
    """Logins belong to the server, not to the backup, so the password stays as it is."""
    for part in ("databases/system", "transactions/system", "dbms"):
        if (present / part).exists():
            shutil.copytree(present / part, unpacked / part, dirs_exist_ok=True)


def _flush(path: Path) -> None:
    with path.open("r+b") as file:
        os.fsync(file.fileno())
