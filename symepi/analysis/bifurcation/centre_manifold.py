"""The coefficients a and b of Castillo-Chavez and Song (2004, Theorem 4.1), at R0 = 1.

There the Jacobian at the disease-free state has a simple zero eigenvalue, with a left null vector v and a right one w,
both non-negative on the infected classes. On the centre manifold z' = a z^2/2 + b z dp, up to a positive factor, where
z measures infection and dp is the change of the parameter. So the endemic states near the disease-free one lie where
R0 < 1 if a > 0, and where R0 > 1 if a < 0.
"""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from functools import cache

from sympy import Symbol

from symepi.algebra.graphs import blocks, reachable
from symepi.algebra.rational.function import ONE, ZERO, RationalFunction, total
from symepi.algebra.scope import Scope
from symepi.algebra.solving.linear import CONSTANT, Matrix, Row, eliminate
from symepi.analysis.endemic.equations import EquilibriumEquations
from symepi.analysis.structure.system import State
from symepi.diagnostics import AnalysisError
from symepi.model.terms import Shape


@dataclass(frozen=True)
class Centre:
    """`a` and `b` are in symbols for the entries of the null vectors. Entries that are 0 are left out."""

    left: Mapping[Symbol, Symbol]
    right: Mapping[Symbol, Symbol]
    a: RationalFunction
    b: RationalFunction | None
    jacobian: Matrix
    infected: tuple[Symbol, ...]
    uninfected: State
    """The entries of w on the uninfected classes, in those on the infected ones."""
    receiver: Symbol

    @property
    def source(self) -> Symbol:
        """The class at which w is 1: the first that leads straight to the receiver."""
        sources = (x for x in self.left if x in self.right and x != self.receiver and self.jacobian[self.receiver, x])
        return next(sources, self.receiver)

    def right_along(self, tangent: State) -> dict[Symbol, RationalFunction]:
        """All entries of w, from the direction of the endemic branch. Past the hosts that is the mean time T."""
        return {name: tangent[x] / tangent[self.source] for x, name in self.right.items()}

    def left_along_flows(self, scope: Scope) -> dict[Symbol, RationalFunction]:
        """The entries of v, each in the names of those before it: the infection still to be caused from each class."""
        columns = self.jacobian.restricted(list(self.left)).transposed()
        entries = {self.left[self.receiver]: ONE}
        for block in blocks({x: row for x, row in columns.rows.items() if x != self.receiver}):
            rows = []
            for x in block:
                onward = columns.rows[x]
                known = total(entry * scope.variable(self.left[y]) for y, entry in onward.items() if y not in block)
                rows.append({y: entry for y, entry in onward.items() if y in block} | {self.receiver: known})
            solved = _normalised(rows, [*block, self.receiver], self.receiver, scope)
            entries |= {self.left[x]: solved[x] for x in block}
        return entries

    def null_vectors(self, scope: Scope) -> dict[Symbol, RationalFunction]:
        """The entries on the infected classes. They solve all equations but one, and that one holds at R0 = 1."""
        block = self.jacobian.restricted(self.infected)
        receiver, source = self.receiver, self.source

        # v J = 0 without the column of the source, and with v = 1 at the receiver.
        columns = []
        for j in self.left:
            if j != source:
                columns.append({i: block[i, j] for i in self.left if block[i, j]})
        v = _normalised(columns, list(self.left), receiver, scope)

        # J w = 0 without the row of the receiver, and with w = 1 at the source.
        reached = [x for x in self.infected if x in self.right]
        rows = []
        for i in reached:
            if i != receiver:
                rows.append({j: entry for j, entry in block.rows[i].items() if j in reached})
        w = _normalised(rows, reached, source, scope)
        return {self.left[x]: value for x, value in v.items()} | {self.right[x]: value for x, value in w.items()}


def centre(
    steady: EquilibriumEquations,
    point: State,
    receiver: Symbol,
    parameter: Symbol | None,
    scope: Scope,
    put: Callable[[RationalFunction], RationalFunction] = lambda function: function,
    tied: Collection[Symbol] = (),
) -> Centre:
    """For the cycle of infection through `receiver`. `put` may put in values, once all derivatives are taken.

    The vector w also covers the cycles through the `tied` classes.
    """
    system, infected = steady.system, steady.infected
    general = system.jacobian(system.terms, steady.classes, point)
    jacobian = general.map(lambda entry: scope.cleaned(put(entry)))
    block = jacobian.restricted(infected)
    upstream = reachable(block.rows, [receiver])
    downstream = reachable({j: [i for i in infected if block[i, j]] for j in infected}, [receiver, *tied])
    left = {x: scope.fresh(f"v_{x}") for x in infected if x in upstream}
    right = {x: scope.fresh(f"w_{x}") for x in infected if x in downstream}

    others = [x for x in steady.classes if x not in infected]
    laws = ({x: put(weight) for x, weight in law.items()} for law in steady.laws.values())
    solved = eliminate([*(jacobian.rows[x] for x in others), *laws], others, scope).solved
    if len(solved) < len(others):
        raise AnalysisError.because(
            "the eigenvalue 0 is not simple at R0 = 1", "the disease-free states form a continuum"
        )
    responses = {x: total(e * scope.variable(right[j]) for j, e in solved[x].items() if j in right) for x in others}
    right |= {x: scope.fresh(f"w_{x}") for x, response in responses.items() if response}

    def along_w(function: RationalFunction) -> RationalFunction:
        """The sum of w_i df/dx_i. The quotient rule is used on the whole sum, so that it is cancelled once."""
        if function.is_polynomial:
            return total(function.derivative(x) * scope.variable(right[x]) for x in right if x in function.symbols)
        bottom = function.denominator
        return (along_w(function.numerator) - function * along_w(bottom)) / bottom

    @cache
    def bend(shape: Shape) -> RationalFunction:
        """The second derivative along w, at the state. Most shapes occur in several equations."""
        return along_w(along_w(system.shape(shape))).substitute(point)

    def curvature(k: Symbol) -> RationalFunction:
        """The sum of w_i w_j d^2 f_k / dx_i dx_j."""
        return total(put(term.coefficient * bend(term.shape)) for term in system.terms[k] if bend(term.shape))

    def response(k: Symbol, p: Symbol) -> RationalFunction:
        """The sum of w_j d^2 f_k / dx_j dp."""
        entries = ((j, entry) for j, entry in general.rows[k].items() if j in right and j in infected)
        return total(put(scope.derivative(entry, p)) * scope.variable(right[j]) for j, entry in entries)

    a = total(scope.variable(v) * curvature(k) for k, v in left.items())
    b = None
    if parameter:
        b = total(scope.variable(v) * response(k, parameter) for k, v in left.items())
    uninfected = {right[x]: value for x, value in responses.items() if value}
    return Centre(
        left=left,
        right={x: right[x] for x in steady.classes if x in right},
        a=a,
        b=b,
        jacobian=jacobian,
        infected=infected,
        uninfected=uninfected,
        receiver=receiver,
    )


def _normalised(rows: list[Row], unknowns: list[Symbol], unit: Symbol, scope: Scope) -> dict[Symbol, RationalFunction]:
    """The solution of these homogeneous equations in which `unit` is 1."""
    others = [x for x in unknowns if x != unit]
    equations = []
    for row in rows:
        equations.append({CONSTANT if x == unit else x: entry for x, entry in row.items()})
    solved = eliminate(equations, others, scope).solved
    if len(solved) < len(others):
        raise AnalysisError.because("the eigenvalue 0 is not simple at R0 = 1", "move a value")
    return {x: ONE if x == unit else solved[x].get(CONSTANT, ZERO) for x in unknowns}
