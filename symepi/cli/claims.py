"""The command `check`."""

import json
import sys
from argparse import Namespace

from symepi.check.review import check_claims
from symepi.cli.many import Done, for_each
from symepi.cli.options import model_of
from symepi.diagnostics import Diagnostic, InputError
from symepi.report.claims_json import review_data
from symepi.report.files.outputs import destination
from symepi.report.terminal.claims import review_text


def check(options: Namespace) -> int:
    if options.output and options.models[1:]:
        raise InputError(Diagnostic("`-o` names one file, for one model", "`symepi report` writes one for each"))
    return for_each(_check, options)


def _check(options: Namespace) -> Done:
    path = destination(options.output) if options.output else None
    review = check_claims(model_of(options), options.claims)
    if path:
        from symepi.report.writing import write_review

        write_review(review, path)
        print(f"Wrote {options.output}", file=sys.stderr)
    print(json.dumps(review_data(review), indent=2) if options.json else review_text(review))
    failing = review.count("fails")
    return Done(int(failing > 0), f"{failing} of {len(review.claims)} claims fail")
