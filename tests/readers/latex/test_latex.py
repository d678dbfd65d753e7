import random

import pytest
import sympy

import symepi
from symepi.model.lag import Lag
from tests.oracle import same_equations

SI = {"S": "Lambda - beta*S*I - mu*S", "I": "beta*S*I - (gamma + mu)*I"}
RIGHTS = (r"\Lambda - \beta SI - \mu S", r"\beta SI - (\gamma+\mu)I")
BLOCK = rf"\begin{{align}} S' &= {RIGHTS[0]} \\ I' &= {RIGHTS[1]} \end{{align}}"


@pytest.mark.parametrize(
    "left",
    [
        r"\frac{d@}{dt}",
        r"\frac{d}{d t} @",
        r"\dfrac{\mathrm{d} @(t)}{\mathrm{~d} t}",
        r"\frac{{\rm d}@}{{\rm d}t}",
        r"\frac{\mathrm{d@}}{\mathrm{dt}}",
        r"\frac{\operatorname{d}\!}{\text{d}t}@\left(t\right)",
        r"{\frac {d@}{dt}}",
        r"{d@ \over dt}",
        r"\frac{\partial @}{\partial t}",
        r"d@/dt",
        r"\dv{@}{t}",
        r"\dot @",
        r"\dot{@}(t)",
        r"@'",
        r"@^{\prime}(t)",
        r"@^\prime",
    ],
)
def test_derivatives(read, left):
    rows = (f"{left.replace('@', x)} &= {right}" for x, right in zip("SI", RIGHTS, strict=True))
    assert same_equations(read("$$" + r" \\ ".join(rows) + "$$"), SI)


@pytest.mark.parametrize(
    "layout",
    [
        r"\begin{align*} S' &= @1, \nonumber \\[2pt] I' &= @2. \label{a} \end{align*}",
        r"\begin{eqnarray} S' &=& @1 \\ I' &=& @2 \end{eqnarray}",
        r"\[\left\{\begin{array}{r@{\,}cl} S' & = & @1, \\ I' & = & @2, \end{array}\right.\]",
        r"\begin{equation}\begin{split} S' = {} & @1 \\ I' = {} & @2 \end{split}\tag{3}\end{equation}",
        r"$$\begin{cases} S' = @1, & t > 0, \\ I' = @2, & \text{for } t \geq 0 \end{cases}$$",
        r"\begin{subequations}\label{m}\begin{align} S' &= @1 \end{align} and \begin{align} I' &= @2\end{align}"
        r"\end{subequations}",
        r"$$S' = @1 \quad (4) \text{ (from a book)}$$ $$I' = @2 \qquad \ldots (5)$$",
        r"$$\begin{aligned} (1) \quad & S' = @1 \\ (2) \quad & I' = @2 \end{aligned}$$",
        r"$$S' = @1, \qquad I' = @2$$",
        r"$$\begin{alignat}{2} S' &= @1 && \text{(healthy)} \\ I' &= @2 && \text{ill} \end{alignat}$$",
        r"$${\displaystyle {\begin{aligned}&S'=@1,\\[6pt]&I'=@2,\end{aligned}}}$$",
        "$$\nS' = @1 % births\nI'\n = @2\n$$",
        "S' = @1\nI' = @2\n",
        r"We take $S' = @1$ and \(I' = @2\).",
        "% $$S' = 0$$\n\\begin{comment}$$S' = 1, I' = 2$$\\end{comment} 5\\% $$S' = @1; I' = @2$$",
    ],
)
def test_layouts(read, layout):
    assert same_equations(read(layout.replace("@1", RIGHTS[0]).replace("@2", RIGHTS[1])), SI)


def test_markdown(read):
    page = f"50% of $5\n\n```python\n$$x' = 1, y' = 2$$\n```\n```math\nS' = {RIGHTS[0]}\\\\\nI' = {RIGHTS[1]}\n```\n"
    assert same_equations(read(page, ".md"), SI)
    assert same_equations(read(f"Text.\n\n$${BLOCK}$$", ".txt"), SI)


@pytest.mark.parametrize(
    ("latex", "plain"),
    [
        (r"dS - pdI + d_H(H-S)", "d*S - p*d*I + d_H*(H - S)"),
        (r"S\left(1-\frac SK\right)\big[I+\sigma_II\big]", "S*(1 - S/K)*(I + sigma_I*I)"),
        (r"\hat\beta S + \bar{\mu}_{h} I + f_{\mathrm{d}} + \varepsilon", "beta_hat*S + mu_bar_h*I + f_d + varepsilon"),
        (r"e^{-\mu\tau}S(t)I(t)\,\!\; + 0,3 I^2", "exp(-mu*tau)*S*I + 0.3*I^2"),
        ("a S + b \\\\ & \\quad - c\nI \\times \\\\ & S", "a*S + b - c*I*S"),
        (r"\underbrace{aS}_{\text{new cases}} - \mathrm{bSI}", "a*S - b*S*I"),
        (r"a(1 + b\cos(2\pi t)) + \pi", "a*(1 + b*cos(6.283185307179586*t)) + pi"),
        (r"aS - aI = a(S - I)", "a*(S - I)"),
        ("\N{GREEK SMALL LETTER BETA}S \N{MINUS SIGN} I", "beta*S - I"),
    ],
)
def test_right_sides(read, latex, plain):
    assert same_equations(read(rf"$$S' = {latex} \\ I' = S$$"), {"S": plain, "I": "S"})


def test_delays_and_another_name_for_time(read):
    model = read(r"$$\frac{dx}{d\tau} = y(\tau - a) \\ \frac{dy}{d\tau} = x(\tau)$$")
    x, y, a = sympy.symbols("x y a")
    assert model.equations == {x: Lag(y, a), y: x}


def test_classes_with_scripts(read):
    model = read(r"$$\dot{S}_h = aS_hI^v_1 \\ {I^v_1}' = SV \\ \frac{dSV}{dt} = bSVS_h - S_h^2$$")
    assert same_equations(model, {"S_h": "a*S_h*I_1_v", "I_1_v": "SV", "SV": "b*SV*S_h - S_h^2"})


def test_macros(read):
    preamble = r"""\newcommand{\ddt}[2][t]{\frac{\dd #2}{\dd #1}} \def\dd{\mathrm d} \let\g=\gamma
    \newcommand\be{\begin{align}} \def\ee{\end{align}} \def\inc#1#2{\beta#1#2} \def\loop{\loop\loop} \loop"""
    body = r"\be \ddt S &= \Lambda - \inc SI - \mu S \\ \ddt[t]{I} &= \inc{S}{I} - (\g+\mu)I \ee"
    assert same_equations(read(preamble + body), SI)


def test_side_definitions_values_and_functions(read):
    model = read(
        r"""Let $S + I = N$. \begin{align} S' &= b(N) - \lambda(t) S \\ I' &= \lambda S - g(2I) - kI \end{align}
        where $\lambda(t) = \beta I/N$, $b(N) = \mu N$, $g(x) = \frac{x}{1 + x}$, $\beta = 0.5$ and $S(0) = 9$.
        \section{A special case} If $k = \beta$, then"""
    )
    expected = {"S": "mu*(S + I) - beta*I*S/(S + I)", "I": "beta*I*S/(S + I) - 2*I/(1 + 2*I) - k*I"}
    assert same_equations(model, expected)
    assert [*model.values.values(), *model.initial.values()] == [sympy.Rational(1, 2), 9]
    assert any("`beta = 0.5` is taken from the text" in notice for notice in model.notices)


def test_a_total(read):
    block = r"$$S' = \mu N - \beta SI/N - \mu S \\ I' = \beta SI/N - \mu I @$$"
    for text in (block.replace("@", ""), block.replace("@", "") + " with $N = S + I + R$"):
        assert '--define "N=S+I"' in read(text).notices[0]
    assert not read(block.replace("@", ""), definitions={"N": "S + I"}).notices
    for row in (r"\\ N = S + I, \dot N = 0", r"= \beta SI/N - \mu (N - S)"):
        model = read(block.replace("@", row))
        assert str(model.definitions) == "{N: I + S}" and len(model.classes) == 2


def test_several_systems(read):
    paper = (
        BLOCK + r"and then \begin{equation}\label{eq:two} x' = -xy, \quad y' = xy - y\end{equation} so $\dot V = 1$."
    )
    with pytest.raises(symepi.InputError, match=r"2 systems\n +1: line 1, `S` and `I`\n +2: .*label eq:two"):
        read(paper)
    assert same_equations(read(paper, system=1), SI)
    assert same_equations(read(paper, system="eq:two"), {"x": "-x*y", "y": "x*y - y"})
    with pytest.raises(symepi.InputError, match="did you mean `eq:two`"):
        read(paper, system="eq:tow")


def test_displays_that_need_each_other_are_one_system(read):
    model = read(r"$$S' = -aSY \\ I' = aSY$$ " + "Mosquitoes too. " * 30 + r"$$X' = -bXI \\ Y' = bXI$$")
    assert len(model.classes) == 4


@pytest.mark.parametrize(
    ("right", "words"),
    [("I_J", "typo for `I`"), ("u(t)", "`u(t)` has no equation"), (r"\beta^h", "read as a power"), ("Nh", "`Nh`")],
)
def test_what_may_be_meant_otherwise_gets_a_notice(read, right, words):
    assert words in " ".join(read(rf"$$S' = {right} \\ I' = S$$").notices)


@pytest.mark.parametrize(
    ("row", "underlined", "words"),
    [
        (r"S' = \gamma I = \mu S", r"\mu S", "meant to be + or -"),
        (r"S' = b(I) - S", "b(I)", '--define "b=..."'),
        (r"S' = a/bS", "/b", "denominator"),
        (r"S' = k1 S", "k1", "subscript or a factor"),
        (r"S' = beta S", "beta", r"write \beta"),
        (r"S' = 1,000 S", "1,000", "thousands"),
        (r"S' = a - \\ - bS", "- bS", "how this continues"),
        (r"S' = a \\ bS", "bS", "how this continues"),
        (r"S' = \sum_j S_j", r"\sum", "write out each term"),
        (r"S' = \foo S", r"\foo", r"\newcommand"),
        (r"S' = a - S'", "S'", "cannot hold a derivative"),
        (r"S' = R(t - \tau)", "R", "not a class"),
        (r"D^\alpha S = 1", r"D^\alpha S", "fractional"),
        (r"\frac{d^2S}{dt^2} = 1", r"\frac{d^2S}{dt^2}", "first derivative"),
        (r"S_i' = a, \quad i = 1, \dots, m", "S_i' = a", "--set m=2"),
    ],
)
def test_what_is_ambiguous_or_wrong_is_refused_at_its_place(read, row, underlined, words):
    with pytest.raises(symepi.InputError) as caught:
        read(f"$$\n{row} \\\\\nI' = I\n$$")
    (error,) = caught.value.diagnostics
    assert (error.place.line, error.place.text[error.place.column - 1 :][: error.place.length]) == (2, underlined)
    assert words in f"{error.message} {error.hint}"


@pytest.mark.parametrize(("text", "words"), [("$$S_{t+1} = aS_t$$", "discrete map"), ("", "no diff")])
def test_a_document_without_a_system(read, text, words):
    with pytest.raises(symepi.InputError, match=words):
        read(text)


def as_latex(equations, generator):
    """By SymPy's own printer."""
    names = {s: sympy.latex(sympy.Symbol(s.name)) for right in equations.values() for s in right.free_symbols}
    options = {"symbol_names": names, "mul_symbol": generator.choice([None, "dot", "times"]), "order": "none"}
    left = generator.choice([r"\frac{d %s}{dt}", r"\dot{%s}", "%s'"])
    rows = (f"{left % sympy.latex(x)} &= {sympy.latex(right, **options)}" for x, right in equations.items())
    return r"\begin{align}" + "\\\\\n".join(rows) + r"\end{align}"


@pytest.mark.parametrize("seed", range(40))
def test_a_random_model_printed_as_latex_is_read_back(read, seed):
    generator = random.Random(seed)
    classes = generator.sample(sympy.symbols("S I E R S_h I_1 x y_v"), generator.randint(2, 5))
    atoms = [*classes, *sympy.symbols("d b beta mu_h gamma_12 Lambda varepsilon K"), 2, sympy.Rational(3, 7)]

    def formula(depth):
        if depth == 0:
            return sympy.sympify(generator.choice(atoms))
        a, b = formula(depth - 1), formula(generator.randrange(depth))
        return generator.choice([a + b, a - b, a * b, a * b, a / (1 + b**2), a**2, sympy.exp(-a * classes[0])])

    equations = {x: formula(3) + classes[0] for x in classes}
    assert same_equations(read(as_latex(equations, generator)), {x.name: str(f) for x, f in equations.items()})


@pytest.mark.parametrize(
    "left",
    [
        r"D^\alpha @",
        r"D^{q} @(t)",
        r"D^q_t @",
        r"D^{0.9} @",
        r"{}^C D_t^\alpha @",
        r"{}^{C}_{0}D^{\alpha}_{t} @(t)",
        r"^{ABC}_{0}\mathcal{D}_{0,t}^{\vartheta}[@(t)]",
        r"\prescript{C}{0}{D}_t^{\alpha_1} @",
        r"{}^{\mathrm{CF}}\mathbb{D}^{\nu}\left(@\right)",
        r"\sigma^{\alpha-1} {}^C D^\alpha @",
        r"\frac{d^\alpha @}{dt^\alpha}",
        r"\frac{\mathrm{d}^{q}}{\mathrm{d}t^{q}} @",
        r"d^q @/dt^q",
        r"\partial_t^\alpha @",
    ],
)
def test_a_fractional_derivative_is_refused_as_one(read, left):
    rows = rf"{left.replace('@', 'S')} &= -\beta S I \\ {left.replace('@', 'I')} &= \beta S I - I"
    with pytest.raises(symepi.InputError, match="this is a fractional derivative"):
        read(rf"\begin{{align}} {rows} \end{{align}}")


def test_a_fractional_system_beside_an_ordinary_one_gets_a_notice(read):
    model = read(BLOCK + r"In Caputo's sense, $$D^q S = -aSI \\ D^q I = aSI$$")
    assert same_equations(model, SI) and "fractional derivatives are not read" in model.notices[-1]
