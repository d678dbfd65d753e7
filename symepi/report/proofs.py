"""Certificates and counterexamples in words."""

from collections.abc import Mapping
from fractions import Fraction

from symepi.algebra.proofs.certificate import Certificate
from symepi.diagnostics import listing

_PRINTED_TERMS = 8
_PRINTED_CHANGES = 4


def method(certificate: Certificate) -> str:
    """How the quantity comes to have coefficients of one sign, with symbols in backticks."""
    solved, bounded = ([str(c.symbol) for c in certificate.changes_from(origin)] for origin in ("hypothesis", "bound"))
    steps = [f"solving the hypotheses for {listing(solved)}"] if solved else []
    steps += ["writing out the abbreviations"] if certificate.changes_from("definition") else []
    steps += [f"mapping the range of {listing(bounded)} onto the positive numbers"] if bounded else []
    if certificate.covering:
        steps.append("covering each negative term by pairs of positive ones")
    return ", then ".join(steps) or "reading off the coefficients"


def is_printable(certificate: Certificate) -> bool:
    """Whether a reader can follow it by hand."""
    shown = [*certificate.changes_from("hypothesis"), *certificate.changes_from("bound")]
    sizes = [certificate.result.size, *(change.value.size for change in shown)]
    return len(shown) + len(certificate.covering) <= _PRINTED_CHANGES and max(sizes) <= _PRINTED_TERMS


def exact(value: Fraction) -> str:
    """A short decimal, or else a fraction, that can be typed back in."""
    return decimal if Fraction(decimal := f"{float(value):.12g}") == value else str(value)


def fractions(values: Mapping[str, Fraction] | None) -> dict[str, str] | None:
    return None if values is None else {p: f"{value.numerator}/{value.denominator}" for p, value in values.items()}
