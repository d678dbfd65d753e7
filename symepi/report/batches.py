"""One job for each of many models, on all cores or on any executor."""

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Executor, ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial
from typing import Any

from symepi.analysis.results import Results
from symepi.model.model import Model
from symepi.readers.loading import load


@dataclass(frozen=True)
class Outcome:
    """What the job gave for a model, or else what it raised."""

    model: Any
    value: Any = None
    error: Exception | None = None


def batch(
    job: Callable[[Results], Any], models: Iterable[Model | str | os.PathLike[str]], *, executor: Executor | None = None
) -> list[Outcome]:
    """Call `job`, such as `write_report` or `check_claims`, on the results of each model. A failure stops no other."""
    return list(outcomes(partial(_on_results, job), list(models), executor))


def outcomes(job: Callable[[Any], Any], items: Sequence[Any], executor: Executor | None = None) -> Iterator[Outcome]:
    """In the order of the items, each as soon as it is there."""
    pool = executor or ProcessPoolExecutor(max(1, min(len(items), _cores())))
    try:
        for item, future in zip(items, [pool.submit(job, item) for item in items], strict=True):
            try:
                yield Outcome(item, future.result())
            except Exception as error:
                yield Outcome(item, error=error)
    finally:
        if executor is None:
            pool.shutdown(cancel_futures=True)


def _on_results(job: Callable[[Results], Any], model: Model | str | os.PathLike[str]) -> Any:
    return job(Results(model if isinstance(model, Model) else load(model)))


def _cores() -> int:
    """Windows allows a pool 61."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else min(os.cpu_count() or 1, 61)
