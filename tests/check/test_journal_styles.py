"""The many ways in which journals print one result. The formulas are the textbook ones of SEIR and of SI models."""

import pytest

import symepi
from symepi.cli.main import main

SEIR = r"""\section{Model}
\begin{align}
\dot S &= \Lambda - \beta S I - \mu S \\
\dot E &= \beta S I - (\sigma + \mu) E \\
\dot I &= \sigma E - (\gamma + \mu + \delta) I \\
\dot R &= \gamma I - \mu R
\end{align}
with $\Lambda = 10$, $\beta = 0.002$, $\sigma = 0.2$, $\gamma = 0.1$, $\delta = 0.05$, $\mu = 0.02$ and $R(0) = R_0$.
\section{Results}
"""
R0 = r"\frac{\beta\sigma\Lambda}{\mu(\sigma+\mu)(\gamma+\mu+\delta)}"
WITHOUT_DEATHS = R0.replace(r"+\delta", "")
S_WITHOUT_DEATHS = r"\frac{(\sigma+\mu)(\gamma+\mu)}{\beta\sigma}"
VACCINE = r"""\begin{align} S' &= \Lambda - \beta S I - (\mu + \xi) S \\ I' &= \beta S I - (\gamma + \mu) I \end{align}
with $\Lambda = 10$, $\beta = 0.002$, $\gamma = 0.1$, $\xi = 0.03$ and $\mu = 0.02$. \section{Results}
"""
RV = r"\frac{\beta\Lambda}{(\mu+\xi)(\gamma+\mu)}"


@pytest.fixture
def check(tmp_path):
    def checked(text, model=SEIR):
        path = tmp_path / "paper.tex"
        path.write_text(f"{model}{text}\n", encoding="utf-8")
        return symepi.check_claims(symepi.load(path))

    return checked


def verdicts(review):
    return [(claim.about, claim.verdict) for claim in review.claims]


@pytest.mark.parametrize(
    "text",
    [
        r"\[ \therefore R_0 = @ \]",
        r"\[ R_0 \stackrel{\text{def}}{=} @ \]",
        r"\[ R_0(\beta) = @ \]",
        r"\[ \rho(FV^{-1}) = @ \]",
        r"Thus $R_0$ = $@$.",
        r"The basic reproduction number of the model is given by \[ @. \]",
        r"The basic reproduction number is \[ \mathcal R_0^{SEIR} = @. \]",
        r"By the method of \cite{a}, we obtain $R_0 = @$.",
    ],
)
def test_r0_however_it_is_introduced(check, text):
    assert verdicts(check(text.replace("@", R0))) == [("R0", "holds")]
    assert verdicts(check(text.replace("@", WITHOUT_DEATHS))) == [("R0", "fails")]


@pytest.mark.parametrize(
    "text",
    [
        r"$E_0\left(@, 0, 0, 0\right)$",
        r"$(@, 0, 0, 0)$",
        r"$E_0 = \left\{@, 0, 0, 0\right\}$",
        r"$E_0 = (@, 0, 0, 0)^T$",
        r"$\left( {S,E,I,R} \right) = \left( {@,0,0,0} \right)$",
        r"\[ E_0 = \begin{pmatrix} @ \\ 0 \\ 0 \\ 0 \end{pmatrix} \]",
        r"$E_0 = (S_1, 0, 0, R_1)$, where $S_1 = @$",
    ],
)
def test_a_tuple_however_it_is_set(check, text):
    text = f"The disease-free equilibrium is {text}."
    assert verdicts(check(text.replace("@", r"\frac{\Lambda}{\mu}"))) == [("dfe", "holds")]
    assert verdicts(check(text.replace("@", r"\frac{\Lambda}{\gamma}"))) == [("dfe", "fails")]


def test_a_value_in_words(check):
    # 0.002 * 0.2 * 10 / (0.02 * 0.22 * 0.17) = 5.3476
    assert verdicts(check("The value of $R_0$ is 5.348.")) == [("R0", "holds")]
    assert verdicts(check("The value of $R_0$ is 5.843.")) == [("R0", "fails")]


@pytest.mark.parametrize("diagonal", [r"\mathrm{diag}(a_1, a_2)", r"\text{diag}\{a_1, a_2\}"])
def test_a_diagonal_matrix(check, diagonal):
    strains = r"""\begin{align} S' &= \Lambda - b S I - c S J - \mu S \\ I' &= b S I - a_1 I \\ J' &= c S J - a_2 J
    \end{align} """
    assert verdicts(check(f"Here $V = {diagonal}$.", strains)) == [("V", "holds")]


def test_indices_as_formulas_and_in_a_row(check):
    review = check(
        r"""The sensitivity index is $\frac{\partial R_0}{\partial\sigma}\frac{\sigma}{R_0} = \frac{\mu}{\sigma+\mu}$.
        \begin{tabular}{cc} Parameter & Index \\ $\beta$ & 1 \\ $\gamma$ & $\frac{\gamma}{\gamma+\mu+\delta}$
        \end{tabular} Sensitivity:
        \begin{tabular}{ccc} Parameter & $\Lambda$ & $\delta$ \\ Index & 1 & -0.2941 \end{tabular}"""
    )
    assert dict(verdicts(review)) == {
        "sensitivity.sigma": "holds",
        "sensitivity.beta": "holds",
        "sensitivity.gamma": "fails",
        "sensitivity.Lambda": "holds",
        "sensitivity.delta": "holds",
    }


@pytest.mark.parametrize(
    "text",
    [
        rf"Smith et al.~\cite{{s}} obtained $R_0 = {WITHOUT_DEATHS}$.",
        rf"When there is no disease-induced death, the endemic equilibrium has $S^* = {S_WITHOUT_DEATHS}$.",
        r"In the endemic case, solutions are bounded by $\bar I = \Lambda/\mu$.",
        r"Let $S^*$ be the endemic equilibrium, and put $\tilde S = S - S^*$.",
        r"At the disease-free equilibrium, an eigenvector is $u = (1, 0, 0, 0)$.",
        r"Near the disease-free equilibrium, we start from $(S, E, I, R) = (450, 0, 0, 0)$.",
        r"Beside the endemic state, the effective reproduction number is $R_e = \gamma/\mu$, and $R_c = 2\gamma$.",
        r"Figure 2 shows extinction, where $R_0 = 0.8021$.",
        r"The elasticity of $R_0$ is 0.0909.",
        r"The derivative of the basic reproduction number is $\sigma/\mu$.",
    ],
)
def test_what_only_looks_like_a_result_gets_no_verdict(check, text):
    assert verdicts(check(text)) == []


def test_a_special_case_holds_for_its_section(check):
    text = "\\subsection{The case $\\delta = 0$} Nobody dies of it.\n\n" + f"The endemic $S^* = {S_WITHOUT_DEATHS}$."
    assert verdicts(check(text)) == [("endemic.S", "holds")]
    assert verdicts(check(text.replace("\n\n", r"\subsection{In general}"))) == [("endemic.S", "fails")]


def test_r0_beside_the_number_with_vaccination(check):
    # 0.002 * 10 / (0.02 * 0.12) = 8.333
    both = rf"We find $R_v = {RV}$. Also $R_0 = \frac{{\beta\Lambda}}{{\mu(\gamma+\mu)}}$. So $R_0 = 8.333$."
    assert verdicts(check(both, VACCINE)) == [("R0", "holds")] * 3
    assert verdicts(check(f"We find $R_v = {RV}$. Also $R_0 = 8.333$.", VACCINE)) == [("R0", "holds")]


def test_numbered_shorthand_far_from_the_system(check):
    model = SEIR.replace(r"(\sigma + \mu)", "k_1")
    assert verdicts(check(rf"We write $k_1 = \sigma + \mu$. Then $R_0 = {R0}$.", model)) == [("R0", "holds")]


def test_the_full_model_is_taken_before_its_sub_model(check):
    review = check(
        r"""\begin{align} S' &= \Lambda - b S I - c S J - \mu S \\ I' &= b S I - \mu I \\ J' &= c S J - d J \end{align}
        \section{One strain} \begin{align} S' &= \Lambda - b S I - \mu S \\ I' &= b S I - \mu I \end{align}
        \section{Both} Here $R_0 = \max\{b\Lambda/\mu^2, c\Lambda/(\mu d)\}$.""",
        model="",
    )
    assert verdicts(review) == [("R0", "holds")]


def test_r0_with_mitosis_as_new_infection_holds_also_once_imported(check, tmp_path):
    model = r"""\begin{align} x' &= s - \beta x y - d x \\ u' &= \beta x y + r y - (k + m) u \\ y' &= k u - a y
    \end{align} """
    review = check(r"Then $R_0 = \frac{k(\beta s/d + r)}{a(k + m)}$.", model)
    assert verdicts(review) == [("R0", "holds")]
    assert "`r*y` counted as new infection" in review.claims[0].parts[0].reason

    main(["import", str(tmp_path / "paper.tex"), "-o", str(tmp_path / "paper.toml")])
    assert verdicts(symepi.check_claims(symepi.load(tmp_path / "paper.toml"))) == [("R0", "holds")]
