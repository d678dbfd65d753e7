"""Data for the tests of fitting. The simulated ones come from equations that are written out here, in NumPy."""

import numpy as np
from scipy.integrate import solve_ivp

import symepi
from tests.oracle import ROOT

SCHOOL = ROOT / "tests/data/fitting/school.toml"
IN_BED = SCHOOL.with_suffix(".csv")
SIR = "S' = -beta*S*I/N \n I' = beta*S*I/N - gamma*I \n R' = gamma*I"


def sir(equations=SIR, initial=None, assume=None, **parameters):
    """The school's model, or one like it."""
    values = {"beta": 1, "gamma": 0.3, "N": 763} | parameters
    return symepi.from_equations(equations, parameters=values, initial=initial or {"S": 762, "I": 1}, assume=assume)


def sir_course(times, beta, gamma, infected=1, size=763):
    """S and I at these times."""

    def slopes(_, state):
        s, i = state
        return -beta * s * i / size, beta * s * i / size - gamma * i

    return solve_ivp(slopes, (0, times[-1]), (size - infected, infected), "DOP853", times, rtol=1e-11, atol=1e-11).y


def new_cases(times, beta, gamma, infected=1, size=763):
    susceptible, _ = sir_course(times, beta, gamma, infected, size)
    return -np.diff(susceptible, prepend=size - infected)


def write_table(path, times, **columns):
    np.savetxt(path, np.c_[times, *columns.values()], "%.10f", ",", header=",".join(["day", *columns]), comments="")
    return path
