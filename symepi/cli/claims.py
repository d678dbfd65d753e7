"""The command `check`."""

import json
import sys
from argparse import Namespace
from dataclasses import replace

from symepi.check.review import check_claims
from symepi.cli.many import Done, for_each
from symepi.cli.options import model_of
from symepi.diagnostics import Diagnostic, InputError
from symepi.report.claims_json import review_data
from symepi.report.files.outputs import destination
from symepi.report.terminal.claims import review_text


def check(options: Namespace) -> int:
    """Judge the claims of each model. The exit status is 1 if one fails."""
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
    if options.json:
        print(json.dumps(review_data(review), indent=2))
    else:
        # The notices of the reader were printed when the model was read.
        unsaid = tuple(warning for warning in review.warnings if warning not in review.model.notices)
        print(review_text(replace(review, warnings=unsaid)))
    failing = review.count("fails")
    return Done(int(failing > 0), f"{failing} of {len(review.claims)} claims fail")
