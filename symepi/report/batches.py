"""One job for each of many models, on all cores or on any executor."""

import os
import signal
import sys
import time
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures import Executor, Future, ProcessPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from symepi.analysis.results import Results
from symepi.model.model import Model
from symepi.readers.loading import load
from symepi.report.files.inputs import input_files
from symepi.report.files.outputs import FileName, protected, protecting

_SECONDS_TO_STOP = 1.0


@dataclass(frozen=True)
class Outcome:
    """What the job gave for a model, or else what it raised."""

    model: Any
    value: Any = None
    error: Exception | None = None


def batch(
    job: Callable[[Results], Any], models: Iterable[Model | str | os.PathLike[str]], *, executor: Executor | None = None
) -> list[Outcome]:
    """Call `job`, such as `write_report` or `check_claims`, on the results of each model. A failure stops no other.

    Nothing that symepi writes for one model replaces the file of another.
    """
    models = list(models)
    files: list[FileName] = []
    for model in models:
        if isinstance(model, Model):
            files.extend(model.files)
        elif isinstance(model, str | os.PathLike):
            files.append(model)
    with protecting(input_files(files)):
        return list(outcomes(partial(_on_results, job), models, executor))


def outcomes(
    job: Callable[[Any], Any], items: Sequence[Any], executor: Executor | None = None
) -> Generator[Outcome, None, None]:
    """In the order of the items, each as soon as it is there. Closing the generator ends the work that is left.

    The files that are protected here are protected in each job too.
    """
    job = partial(_with_inputs, protected(), job)
    running = _on_own_processes(job, items) if executor is None else _on_executor(job, items, executor)
    with running as futures:
        for item, future in zip(items, futures, strict=True):
            try:
                outcome = Outcome(item, future.result())
            except Exception as error:
                outcome = Outcome(item, error=error)
            yield outcome


@contextmanager
def _on_executor(job: Callable[[Any], Any], items: Sequence[Any], executor: Executor) -> Iterator[list[Future[Any]]]:
    """The executor is the caller's, so an interrupt only withdraws the jobs that have not begun."""
    futures = [executor.submit(job, item) for item in items]
    try:
        yield futures
    except BaseException:
        for future in futures:
            future.cancel()
        raise


@contextmanager
def _on_own_processes(job: Callable[[Any], Any], items: Sequence[Any]) -> Iterator[list[Future[Any]]]:
    """A terminal sends Ctrl-C to every process. The workers ignore it, and this process stops them."""
    workers = max(1, min(len(items), _cores()))
    pool = ProcessPoolExecutor(workers, initializer=signal.signal, initargs=(signal.SIGINT, signal.SIG_IGN))
    try:
        with _interrupt_held():
            futures = [pool.submit(_stoppable, job, item) for item in items]
        yield futures
    except BaseException:
        _stop_workers(pool)
        raise
    finally:
        pool.shutdown(cancel_futures=True)


@contextmanager
def _interrupt_held() -> Iterator[None]:
    """Ctrl-C waits until the end of this block, so that it cannot strike a worker that is still starting."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _stop_workers(pool: ProcessPoolExecutor) -> None:
    """Ask them to stop, and kill those that are too deep in compiled code to hear it."""
    workers = list(pool._processes.values())  # there is no public way before Python 3.14
    deadline = time.monotonic() + _SECONDS_TO_STOP
    while any(worker.is_alive() for worker in workers) and time.monotonic() < deadline:
        for worker in workers:
            worker.terminate()  # again and again, since Python drops an exception that strikes a finalizer
        time.sleep(0.02)
    for worker in workers:
        worker.kill()
    # With no writer left, the pool does not wait for the rest of a result that was half sent.
    pool._result_queue._writer.close()  # type: ignore[attr-defined]


class _Stopped(BaseException):
    """Raised in a worker that is told to stop."""


def _stoppable(job: Callable[[Any], Any], item: Any) -> Any:
    """When told to stop, unwind the job first, so that it ends its LaTeX and removes its temporary files."""

    def unwind(*_: object) -> None:
        if not isinstance(sys.exception(), _Stopped):
            raise _Stopped

    try:
        signal.signal(signal.SIGTERM, unwind)
        return job(item)
    except _Stopped:
        os._exit(130)
    finally:
        signal.signal(signal.SIGTERM, signal.SIG_DFL)


def _with_inputs(inputs: Sequence[Path], job: Callable[[Any], Any], item: Any) -> Any:
    with protecting(inputs):
        return job(item)


def _on_results(job: Callable[[Results], Any], model: Model | str | os.PathLike[str]) -> Any:
    return job(Results(model if isinstance(model, Model) else load(model)))


def _cores() -> int:
    """Windows allows a pool 61."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else min(os.cpu_count() or 1, 61)
