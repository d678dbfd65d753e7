"""Stdout and stderr, which may be full, closed, or a pipe that its reader has left."""

import errno
import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from pathlib import Path
from typing import Any, TextIO

from symepi.diagnostics import Diagnostic, InputError
from symepi.report.files.outputs import descriptor_of


@contextmanager
def guarded_streams() -> Iterator[None]:
    """Within this block a failure of stdout is an InputError or a BrokenPipeError, and one of stderr is ignored."""
    with redirect_stdout(_Results(sys.stdout)), redirect_stderr(_Remarks(sys.stderr)):
        yield


def say_written(path: Path, message: str) -> None:
    """Say that a file was written, but not into that file if it is stdout."""
    print(message, file=sys.stderr if descriptor_of(path) == 1 else sys.stdout)


class _Remarks:
    """A stream whose failure stops no work. Python gives None for one that is closed."""

    def __init__(self, stream: TextIO | None) -> None:
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
        self._stream = stream

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream or io.StringIO(), name)

    def write(self, text: str) -> int:
        with self._guard():
            if self._stream is None:
                raise OSError(errno.EBADF, "it is closed")
            self._stream.write(text)
        return len(text)

    def flush(self) -> None:
        if self._stream is not None:
            with self._guard():
                self._stream.flush()

    @contextmanager
    def _guard(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            self._discard_buffer()
            self._fail(error)

    def _discard_buffer(self) -> None:
        """Otherwise Python tries it again as it exits, and complains."""
        if self._stream is not None:
            with suppress(OSError), Path(os.devnull).open("wb") as nowhere:
                os.dup2(nowhere.fileno(), self._stream.fileno())

    def _fail(self, error: OSError) -> None:
        """There is nowhere left to report it."""


class _Results(_Remarks):
    """A stream whose failure ends the command."""

    def _fail(self, error: OSError) -> None:
        if isinstance(error, BrokenPipeError):
            raise error
        raise InputError(Diagnostic(f"cannot write to stdout: {error.strerror}", "send it to another place")) from None
