"""The command `check`."""

import json
import sys
from argparse import Namespace
from pathlib import Path

from symepi.check.review import check_claims
from symepi.cli.options import model_of
from symepi.report.claims_view import review_data, review_text


def check(options: Namespace) -> int:
    review = check_claims(model_of(options), options.claims)
    if options.output:
        from symepi.report.writing import write_review

        write_review(review, Path(options.output))
        print(f"Wrote {options.output}", file=sys.stderr)
    print(json.dumps(review_data(review), indent=2) if options.json else review_text(review))
    return 1 if review.count("fails") else 0
