import random
from itertools import pairwise

import pytest

import symepi
from tests.oracle import ROOT

PAPER = r"""\newcommand{\ddt}[1]{\frac{\mathrm{d}#1}{\mathrm{d}t}} \def\b#1{\beta_{#1}}
\begin{subequations}\label{m}\begin{align} % the model
\ddt{S_h} &= b(N) - \lambda(t) S_h - \left(d + \hat\nu\right)S_h, \tag{1}\\[2pt]
\dot I &= e^{-d\tau}\lambda S_h(t-\tau) - \sqrt{k}I^{2} \quad \text{for } t > 0
\end{align}\end{subequations} where $\lambda = \b{1} I/N$, $b(x) = 0,5 x$, $S_h + I = N$ and $I(0) = 1$."""
TYPED = 'equations = """\nS\u2032 = \u039b \u2212 \u03b2\u2081SI - [a + b] S(t)\nI\' = 0,5 S\xb2. (2)\n"""\n'
TYPED += "[initial]\nS = 0,5\n"
SAMPLES = {".tex": PAPER, ".md": PAPER, ".ode": (ROOT / "tests/data/imports/ponds.ode").read_text(), ".toml": TYPED}
SAMPLES[".txt"] = "A title\n(dS_h)/dt = a x S_h - e^(-b) \u3016I\u3017^2\ndIdt = ln(2)\nValues:\n"
SAMPLES[".txt"] += "a = 2.5 \xd7 10\u22125 per day\nb: 1/14\nI(0) = 1\n"
PIECES = [
    *"()[]{}=\"'#,.^_*/-+0t\n\\$&%<>|!\xb2\u2081\u03b2\u0663",
    "",
    "",
    r"\frac",
    r"\\",
    r"\def",
    r"\dot",
    "$$",
    "if(",
]


@pytest.mark.parametrize("suffix", SAMPLES)
def test_damaged_files_raise_nothing_but_diagnostics(tmp_path, suffix):
    generator, path, accepted = random.Random(0), tmp_path / f"a{suffix}", 0
    for _ in range(ROUNDS := 500):
        text = SAMPLES[suffix]
        for _ in range(generator.randint(1, 3)):
            start, other = generator.randrange(len(text)), generator.randrange(len(text))
            piece = generator.choice([*PIECES, *[text[other : other + 8]] * 10])
            text = text[:start] + piece + text[start + generator.randint(0, 3) :]
        path.write_text(text, "utf-8")
        try:
            accepted += bool(symepi.load(path).equations)
        except symepi.InputError as error:
            assert str(error) and all(diagnostic.hint for diagnostic in error.diagnostics)
    assert 10 < accepted < ROUNDS


def doubling(line, first, last):
    names = [a + b for a in "abc" for b in "abcdefghijklmnopqrstuvwxyz"]
    return "\n".join([first, *(line.replace("NEW", b).replace("OLD", a) for a, b in pairwise(names)), last])


@pytest.mark.parametrize(
    ("suffix", "text", "words"),
    [
        (".tex", doubling(r"\def\NEW{\OLD\OLD}", r"\def\aa{x}", r"$$x' = \cz$$"), "macros grow"),
        (".tex", r"\def\a#1{#1#1} $$x' = \a\a$$", "cannot appear|macros grow"),
        (".tex", "$$x' = " + "{" * 5000 + "$$", "nested"),
        (".tex", "$a=b$ " * 20_001, "20,000 equations"),
        (".tex", "$$x' = 9^{9^{9^9}}$$", "too large"),
        (".tex", "$$" + "\n".join(f"x_{{{n}}}' = 1" for n in range(2001)) + "$$", "2,000 classes"),
        (".ode", doubling("NEW(u)=OLD(u)*OLD(u+1)", "aa(u)=u", "x'=cz(x)"), "too long"),
        (".ode", doubling("NEW(u)=OLD(u*u)", "aa(u)=u", "x'=cz(9)"), "too long"),
        (".ode", "x'=9^(9^(9^9))", "cannot take|too large"),
        (".ode", "x[1..999999]'=1", "2,000 classes"),
        (".ode", "x'=" + "(" * 5000, "nested"),
        (".toml", doubling('NEW = "OLD^99"', 'flows = ["-> x: cz"]\n[definitions]\naa = 9', ""), "too l"),
        (".toml", doubling('NEW = "OLD^OLD"', 'flows = ["-> x: ae"]\n[definitions]\naa = 99', ""), "too large"),
        (".toml", "flows = [" + ", ".join(f'"-> x{n}: 1"' for n in range(2001)) + "]", "2,000 classes"),
        (".toml", "#" * 5_000_001, "5,000,000 bytes"),
        (".toml", "\x7fELF\0\0", "not a text file"),
    ],
    ids=lambda value: value[:20].replace("\0", ""),
)
def test_limits(tmp_path, suffix, text, words):
    (path := tmp_path / f"a{suffix}").write_text(text, "utf-8")
    with pytest.raises(symepi.InputError, match=words):
        symepi.load(path)
