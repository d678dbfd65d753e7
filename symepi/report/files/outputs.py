"""The one way to write files, so that none is lost.

    with protecting([model_file]):
        write_files(Output(path, content), Output(beside, figure, may_replace=is_ours), force=force)

A file that is being read is never replaced. Any other is replaced if the user named it, and else only if
`may_replace` or `force` allows it. All outputs are checked before the first is written.
"""

import errno
import os
import secrets
import shutil
import stat
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias

from symepi.diagnostics import Diagnostic, InputError

FileName: TypeAlias = str | os.PathLike[str]

_PROTECTED: ContextVar[tuple[Path, ...]] = ContextVar("protected", default=())
_MOST_LINKS = 40


@dataclass(frozen=True)
class Output:
    """A file to be written."""

    path: Path
    content: bytes
    may_replace: Callable[[bytes], bool] | None = None
    """Judges the content of a file that is in the way. Without it, any file is replaced."""


@contextmanager
def protecting(inputs: Iterable[Path]) -> Iterator[None]:
    """Within this block, no output may be one of these files, by whatever name or link."""
    token = _PROTECTED.set((*_PROTECTED.get(), *inputs))
    try:
        yield
    finally:
        _PROTECTED.reset(token)


def protect_too(inputs: Iterable[Path]) -> None:
    """Add files to the enclosing `protecting` block: those that come to light only when its inputs are read."""
    _PROTECTED.set((*_PROTECTED.get(), *inputs))


def protected() -> tuple[Path, ...]:
    """The inputs of all the enclosing `protecting` blocks."""
    return _PROTECTED.get()


def destination(name: FileName) -> Path:
    """The path for an output of this name. Call it before long work, to refuse a bad name at once."""
    path = Path(name)
    with _explaining(path):
        if os.fspath(name).endswith(("/", os.sep, "/.")) or path.name in ("", "..") or path.is_dir():
            raise InputError(Diagnostic(f"`{os.fspath(name)}` is a folder", "name a file"))
        _require_no_input(path)
        if not is_stream(path):
            _require_writable(path)
    return path


def is_stream(name: FileName) -> bool:
    """Whether it is a pipe, a device or an open descriptor: something to write into, and not to replace."""
    path = Path(name)
    with _explaining(path):
        if descriptor_of(path) is not None:
            return True
        try:
            mode = path.stat().st_mode
        except (FileNotFoundError, NotADirectoryError):
            return False
    return not stat.S_ISREG(mode) and not stat.S_ISDIR(mode)


def descriptor_of(path: Path) -> int | None:
    """The open descriptor that the path stands for, such as 1 for /dev/stdout."""
    descriptors = Path("/dev/fd").resolve()
    for _ in range(_MOST_LINKS):
        if path.name.isdecimal() and _behind_links(path.parent) == descriptors:
            return int(path.name)
        if not path.is_symlink():
            break
        path = path.parent / path.readlink()
    return None


def write_files(*outputs: Output, force: bool = False) -> None:
    """Write all of them, or raise InputError.

    Each regular file is first written under a temporary name beside its place, and takes that place only when
    all are complete. A full disk or a Ctrl-C therefore leaves the old files as they were.
    """
    for output in outputs:
        destination(output.path)
    streams = [output for output in outputs if is_stream(output.path)]
    files = [output for output in outputs if output not in streams]
    _require_distinct(files)
    if not force:
        _require_replaceable(files)

    drafts = {}
    try:
        for output in files:
            drafts[output.path] = _behind_links(output.path).with_name(f".symepi-{secrets.token_hex(8)}")
            _write_draft(output, drafts[output.path])
        for output in streams:
            _write_stream(output)
        for path, draft in drafts.items():
            with _explaining(path):
                draft.replace(_behind_links(path))
    finally:
        for draft in drafts.values():
            with suppress(OSError):
                draft.unlink()


def _require_no_input(path: Path) -> None:
    place = _behind_links(path)
    if not place.is_file():
        return
    for source in protected():
        with suppress(OSError, ValueError):  # an input that is missing is for its reader to report
            if place.samefile(source):
                message = f"writing `{path}` would replace the input `{source}`"
                raise InputError(Diagnostic(message, "write to another name or folder, such as with `-o out`"))


def _require_writable(path: Path) -> None:
    place = _behind_links(path)
    folder = next(parent for parent in place.parents if parent.exists())
    if not folder.is_dir():
        raise InputError(Diagnostic(f"cannot write `{path}`: `{folder.name}` is a file", "name a folder in its place"))
    if not os.access(folder, os.W_OK) or (place.exists() and not os.access(place, os.W_OK)):
        raise PermissionError(errno.EACCES, "the place is read-only")


def _require_distinct(outputs: Iterable[Output]) -> None:
    seen: dict[Path, Path] = {}
    for output in outputs:
        place = _behind_links(output.path)
        if place in seen:
            message = f"`{seen[place]}` and `{output.path}` are the same file"
            raise InputError(Diagnostic(message, "give each output its own name"))
        seen[place] = output.path


def _require_replaceable(outputs: Iterable[Output]) -> None:
    refusals = []
    for output in outputs:
        place = _behind_links(output.path)
        if output.may_replace is None or not place.exists():
            continue
        with _explaining(output.path):
            old = place.read_bytes()
        if old not in (b"", output.content) and not output.may_replace(old):
            message = f"`{output.path}` already exists, and is not as symepi writes it"
            hint = "write to another place, or replace it with --force (in Python, force=True)"
            refusals.append(Diagnostic(message, hint))
    if refusals:
        raise InputError(*refusals)


def _write_draft(output: Output, draft: Path) -> None:
    """The draft gets the permissions and the owner of the file that it is to replace."""
    place = _behind_links(output.path)
    with _explaining(output.path):
        draft.parent.mkdir(parents=True, exist_ok=True)
        if not place.exists():
            draft.write_bytes(output.content)
            return
        draft.touch(0o600)
        draft.write_bytes(output.content)
        old = place.stat()
        if hasattr(os, "chown"):
            with suppress(OSError):  # anyone may keep a group of theirs, but only root another owner
                os.chown(draft, -1, old.st_gid)
                os.chown(draft, old.st_uid, -1)
        with suppress(OSError):  # some file systems have no permissions
            shutil.copymode(place, draft)


def _write_stream(output: Output) -> None:
    """An open descriptor is not opened again, since that would empty a file that the shell appends to."""
    descriptor = descriptor_of(output.path)
    with _explaining(output.path):
        if descriptor is None:
            output.path.write_bytes(output.content)
            return
        sys.stdout.flush()
        with open(descriptor, "wb", closefd=False) as stream:
            stream.write(output.content)


def _behind_links(path: Path) -> Path:
    return Path(os.path.realpath(path))


@contextmanager
def _explaining(path: Path) -> Iterator[None]:
    """Turns what the system refuses into a message. A reader who leaves a pipe, as `head` does, is no error."""
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(Diagnostic(f"cannot write `{path}`: {error.strerror}", "choose another place")) from None
    except ValueError:
        raise InputError(Diagnostic(f"`{path}` is not a usable path", "choose another name")) from None
