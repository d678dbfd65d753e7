"""The works that a report can cite. Its bibliography lists those that it did."""

from typing import NamedTuple

from symepi.report.latex.text import Tex


class _Work(NamedTuple):
    """A book has no volume, and its publisher in place of a journal."""

    authors: str
    title: str
    outlet: str
    year: int
    volume: int | None = None
    pages: str = ""


_WORKS = {
    "arino2007": _Work(
        "J. Arino, F. Brauer, P. van den Driessche, J. Watmough and J. Wu",
        "A final size relation for epidemic models",
        "Math. Biosci. Eng.",
        2007,
        4,
        "159--175",
    ),
    "beretta2002": _Work(
        "E. Beretta and Y. Kuang",
        "Geometric stability switch criteria in delay differential systems with delay dependent parameters",
        "SIAM J. Math. Anal.",
        2002,
        33,
        "1144--1165",
    ),
    "berman1994": _Work(
        "A. Berman and R. J. Plemmons", "Nonnegative Matrices in the Mathematical Sciences", "SIAM", 1994
    ),
    "castillo2004": _Work(
        "C. Castillo-Chavez and B. Song",
        "Dynamical models of tuberculosis and their applications",
        "Math. Biosci. Eng.",
        2004,
        1,
        "361--404",
    ),
    "chitnis2008": _Work(
        "N. Chitnis and J. M. Hyman and J. M. Cushing",
        "Determining important parameters in the spread of malaria through the sensitivity analysis of a "
        "mathematical model",
        "Bull. Math. Biol.",
        2008,
        70,
        "1272--1296",
    ),
    "cooke1986": _Work(
        "K. L. Cooke and P. van den Driessche",
        "On zeroes of some transcendental equations",
        "Funkcial. Ekvac.",
        1986,
        29,
        "77--90",
    ),
    "diekmann2010": _Work(
        "O. Diekmann and J. A. P. Heesterbeek and M. G. Roberts",
        "The construction of next-generation matrices for compartmental epidemic models",
        "J. R. Soc. Interface",
        2010,
        7,
        "873--885",
    ),
    "driessche2002": _Work(
        "P. van den Driessche and J. Watmough",
        "Reproduction numbers and sub-threshold endemic equilibria for compartmental models of disease transmission",
        "Math. Biosci.",
        2002,
        180,
        "29--48",
    ),
    "fleming1975": _Work(
        "W. H. Fleming and R. W. Rishel", "Deterministic and Stochastic Optimal Control", "Springer", 1975
    ),
    "gantmacher1959": _Work("F. R. Gantmacher", "The Theory of Matrices, vol.~2", "Chelsea", 1959),
    "hethcote1985": _Work(
        "H. W. Hethcote and H. R. Thieme",
        "Stability of the endemic equilibrium in epidemic models with subpopulations",
        "Math. Biosci.",
        1985,
        75,
        "205--227",
    ),
    "lasalle1976": _Work("J. P. LaSalle", "The Stability of Dynamical Systems", "SIAM", 1976),
    "lenhart2007": _Work(
        "S. Lenhart and J. T. Workman", "Optimal Control Applied to Biological Models", "Chapman and Hall/CRC", 2007
    ),
    "lienard1914": _Work(
        r"A. Li{\'e}nard and M. H. Chipart",
        r"Sur le signe de la partie r{\'e}elle des racines d'une {\'e}quation alg{\'e}brique",
        "J. Math. Pures Appl.",
        1914,
        10,
        "291--346",
    ),
    "liu1994": _Work(
        "W.-M. Liu",
        "Criterion of {Hopf} bifurcations without using eigenvalues",
        "J. Math. Anal. Appl.",
        1994,
        182,
        "250--256",
    ),
    "li1996": _Work(
        "M. Y. Li and J. S. Muldowney",
        "A geometric approach to global-stability problems",
        "SIAM J. Math. Anal.",
        1996,
        27,
        "1070--1083",
    ),
    "perko2001": _Work("L. Perko", "Differential Equations and Dynamical Systems, 3rd ed.", "Springer", 2001),
    "shuai2013": _Work(
        "Z. Shuai and P. van den Driessche",
        "Global stability of infectious disease models using {Lyapunov} functions",
        "SIAM J. Appl. Math.",
        2013,
        73,
        "1513--1532",
    ),
    "smith1995": _Work("H. L. Smith", "Monotone Dynamical Systems", "American Mathematical Society", 1995),
    "wang2008": _Work(
        "W. Wang and X.-Q. Zhao",
        "Threshold dynamics for compartmental epidemic models in periodic environments",
        "J. Dynam. Differential Equations",
        2008,
        20,
        "699--717",
    ),
    "zhao2003": _Work("X.-Q. Zhao", "Dynamical Systems in Population Biology", "Springer", 2003),
}


class Bibliography:
    def __init__(self) -> None:
        self._cited: dict[str, _Work] = {}

    def cite(self, key: str) -> Tex:
        self._cited[key] = _WORKS[key]
        return Tex(rf"\cite{{{key}}}")

    def entries(self) -> dict[str, Tex]:
        """In the order of their first citation."""
        return {key: Tex(_printed(work)) for key, work in self._cited.items()}

    def bibtex(self) -> str:
        return "\n".join(_record(key, work) for key, work in self._cited.items())


def is_our_bibtex(content: bytes) -> bool:
    """Whether it holds nothing but records that `Bibliography.bibtex` writes."""
    rest = content.replace(b"\r\n", b"\n")
    for key, work in _WORKS.items():
        rest = rest.replace(_record(key, work).encode(), b"")
    return not rest.strip()


def _printed(work: _Work) -> str:
    authors = (
        work.authors.replace(" and ", ", ", work.authors.count(" and ") - 1)
        if " and " in work.authors
        else work.authors
    )
    if work.volume is None:
        return rf"{authors}, \emph{{{work.title}}}, {work.outlet}, {work.year}."
    return rf"{authors}, {work.title}, \emph{{{work.outlet}}} {work.volume} ({work.year}), {work.pages}."


def _record(key: str, work: _Work) -> str:
    outlet = {"journal": work.outlet, "volume": work.volume, "pages": work.pages}
    fields = {"author": work.authors, "title": work.title, **(outlet if work.volume else {"publisher": work.outlet})}
    lines = "".join(f"  {name} = {{{value}}},\n" for name, value in {**fields, "year": work.year}.items())
    return f"@{'article' if work.volume else 'book'}{{{key},\n{lines}}}\n"
