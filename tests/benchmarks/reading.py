"""How the time to read a file grows with its size."""

import gc
import statistics
import tempfile
import time
from pathlib import Path

import symepi
from symepi.readers.manuscript.finding import search_manuscript
from tests.readers.programs.sbml_models import write_sbml

MODEL = r"""\documentclass{article}
\newcommand{\Ro}{\mathcal{R}_0}
\begin{document}
\begin{align}
\dot S &= \Lambda - \beta S I - \mu S \\
\dot I &= \beta S I - (\gamma + \mu) I
\end{align}
"""
SECTION = r"""\section{Part NUMBER}
The reproduction number counts the infections that one case causes \cite{a}. With $k_{NUMBER} = \gamma + \mu$ it is
\begin{equation} \Ro = \frac{\beta\Lambda}{\mu k_{NUMBER}}. \label{eq:NUMBER} \end{equation}
The endemic equilibrium has $S^* = k_{NUMBER}/\beta$, and the Jacobian is
\[ J = \begin{pmatrix} -\beta I - \mu & -\beta S \\ \beta I & \beta S - k_{NUMBER} \end{pmatrix}. \]
\begin{tabular}{ll} $\beta$ & 0.5 \\ $\gamma$ & 0.25 \end{tabular}

"""


def chain(folder, suffix, n):
    path = Path(folder, f"chain{n}{suffix}")
    if suffix == ".xml":
        species = [(f"x{k}", "c", {"InitialAmount": 1}) for k in range(n + 1)]
        reactions = [({f"x{k}": 1}, {f"x{k + 1}": 1}, f"c*g*x{k}", {"g": 2}) for k in range(n)]
        return write_sbml(path, species=species, reactions=reactions)
    rows = {
        ".tex": "x_{{{k}}}' = g_{{{j}}}x_{{{j}}} - g_{{{k}}}x_{{{k}}} \\\\",
        ".ode": "x{k}'=g{j}*x{j}-g{k}*x{k}\np g{k}=1",
    }
    path.write_text("\n".join(rows[suffix].format(k=k, j=(k - 1) % n) for k in range(n)))
    return path


def seconds(path):
    gc.collect()
    start = time.perf_counter()
    symepi.load(path)
    return time.perf_counter() - start


def growth(folder, suffix):
    small, large = chain(folder, suffix, 150), chain(folder, suffix, 1500)
    seconds(chain(folder, suffix, 3))
    return statistics.median(seconds(large) / seconds(small) for _ in range(5))


def manuscript(folder, sections):
    """One small model, and then prose, formulas and tables."""
    path = Path(folder, f"paper{sections}.tex")
    body = "".join(SECTION.replace("NUMBER", str(k)) for k in range(sections))
    path.write_text(MODEL + body + r"\end{document}")
    return path


def seconds_with_claims(path):
    """To read the model and find the claims, without judging them."""
    gc.collect()
    start = time.perf_counter()
    search_manuscript(symepi.load(path), path)
    return time.perf_counter() - start


def growth_with_text(folder):
    small, large = manuscript(folder, 40), manuscript(folder, 400)
    seconds_with_claims(manuscript(folder, 1))
    return statistics.median(seconds_with_claims(large) / seconds_with_claims(small) for _ in range(5))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        for suffix in (".tex", ".xml", ".ode"):
            print(f"{suffix}: ten times the classes take {growth(folder, suffix):.1f} times as long")
        print(f"a manuscript: ten times the text takes {growth_with_text(folder):.1f} times as long")
