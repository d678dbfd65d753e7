"""A command for many models: each as it would run alone, and a summary."""

import io
import json
import sys
import traceback
from argparse import Namespace
from collections.abc import Callable
from contextlib import closing, redirect_stderr, redirect_stdout
from functools import partial
from typing import NamedTuple

from symepi.diagnostics import SymepiError, printable
from symepi.report.terminal.layout import aligned


class Done(NamedTuple):
    """The exit status for one model, and a few words on what came of it."""

    status: int
    summary: str


def for_each(command: Callable[[Namespace], Done], options: Namespace) -> int:
    """The worst of the exit statuses."""
    models = list(dict.fromkeys(options.models))
    if len(options.models) == 1:
        return command(Namespace(**vars(options), model=models[0])).status
    from symepi.report.batches import outcomes

    is_json, rows, entries = getattr(options, "json", False), [], []
    with closing(outcomes(partial(_captured, command, options), models)) as running:
        for outcome in running:
            if outcome.error:
                trace = "".join(traceback.format_exception(outcome.error))
                done, out, err = Done(2, "symepi itself failed"), "", trace
            else:
                done, out, err = outcome.value
            print(printable(f"== {outcome.model}"), file=sys.stderr if is_json else sys.stdout, flush=True)
            print(err, end="", file=sys.stderr, flush=True)
            if is_json:
                entries.append({"model": outcome.model, **(json.loads(out) if out else {"error": done.summary})})
            else:
                print(out)
            rows.append((outcome.model, done))
    if is_json:
        print(json.dumps({"models": entries}, indent=2))
    failed = sum(done.status == 2 for _, done in rows)
    lines = [f"{len(rows) - failed} of {len(rows)} models done", *aligned((name, done.summary) for name, done in rows)]
    print("\n".join(map(printable, lines)), file=sys.stderr if is_json else sys.stdout)
    return max(done.status for _, done in rows)


def _captured(command: Callable[[Namespace], Done], options: Namespace, model: str) -> tuple[Done, str, str]:
    with redirect_stdout(io.StringIO()) as out, redirect_stderr(io.StringIO()) as err:
        try:
            done = command(Namespace(**vars(options), model=model))
        except SymepiError as error:
            print(error, file=sys.stderr)
            done = Done(2, f"error: {error.diagnostics[0].message}")
    return done, out.getvalue(), err.getvalue()
