"""The works that a report can cite. Its bibliography lists those that it did."""

from symepi.report.latex_text import Tex

_WORKS = {
    "beretta": r"E. Beretta and Y. Kuang, Geometric stability switch criteria in delay differential systems with delay "
    r"dependent parameters, \emph{SIAM J. Math. Anal.} 33 (2002), 1144--1165.",
    "berman": r"A. Berman and R. J. Plemmons, \emph{Nonnegative Matrices in the Mathematical Sciences}, SIAM, 1994.",
    "castillo": r"C. Castillo-Chavez and B. Song, Dynamical models of tuberculosis and their applications, "
    r"\emph{Math. Biosci. Eng.} 1 (2004), 361--404.",
    "chitnis": r"N. Chitnis, J. M. Hyman and J. M. Cushing, Determining important parameters in the spread of malaria "
    r"through the sensitivity analysis of a mathematical model, \emph{Bull. Math. Biol.} 70 (2008), 1272--1296.",
    "cooke": r"K. L. Cooke and P. van den Driessche, On zeroes of some transcendental equations, "
    r"\emph{Funkcial. Ekvac.} 29 (1986), 77--90.",
    "diekmann": r"O. Diekmann, J. A. P. Heesterbeek and M. G. Roberts, The construction of next-generation matrices "
    r"for compartmental epidemic models, \emph{J. R. Soc. Interface} 7 (2010), 873--885.",
    "gantmacher": r"F. R. Gantmacher, \emph{The Theory of Matrices}, vol.~2, Chelsea, 1959.",
    "lasalle": r"J. P. LaSalle, \emph{The Stability of Dynamical Systems}, SIAM, 1976.",
    "lienard": r"A. Li\'enard and M. H. Chipart, Sur le signe de la partie r\'eelle des racines d'une \'equation "
    r"alg\'ebrique, \emph{J. Math. Pures Appl.} 10 (1914), 291--346.",
    "liu": r"W.-M. Liu, Criterion of Hopf bifurcations without using eigenvalues, \emph{J. Math. Anal. Appl.} 182 "
    r"(1994), 250--256.",
    "shuai": r"Z. Shuai and P. van den Driessche, Global stability of infectious disease models using Lyapunov "
    r"functions, \emph{SIAM J. Appl. Math.} 73 (2013), 1513--1532.",
    "zhao": r"X.-Q. Zhao, \emph{Dynamical Systems in Population Biology}, Springer, 2003.",
    "smith": r"H. L. Smith, \emph{Monotone Dynamical Systems}, American Mathematical Society, 1995.",
    "watmough": r"P. van den Driessche and J. Watmough, Reproduction numbers and sub-threshold endemic equilibria for "
    r"compartmental models of disease transmission, \emph{Math. Biosci.} 180 (2002), 29--48.",
}


class Bibliography:
    def __init__(self) -> None:
        self.cited: dict[str, Tex] = {}

    def cite(self, key: str) -> Tex:
        self.cited[key] = Tex(_WORKS[key])
        return Tex(rf"\cite{{{key}}}")
