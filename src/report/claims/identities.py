"""Checks the identities in the proofs of `nullcline check --explain`, with SymPy alone.

Each formula below is the text that the proof prints. `proof.same(left, right, (x, value), ...)`
passes if the sides are equal once those substitutions are made, in order. Where a step uses an
equation, the multiple of it that is needed has been added on the right. Jacobians, characteristic
polynomials and derivatives along solutions are worked out here, from the model's equations.

The signs of the terms, and the theorems that are cited, are left to the reader.
"""

import re
import sys
from collections.abc import Callable
from itertools import combinations

import sympy as sp
from sympy.polys.rings import PolyElement, sring

TOKEN = re.compile(r"\s*(\d+\.?\d*(?:[eE][-+]?\d+)?|\w+|\S)")
FUNCTIONS: dict[str, Callable[..., sp.Expr]] = {
    "ln": sp.log,
    "log": sp.log,
    "abs": sp.Abs,
    "min": sp.Min,
    "max": sp.Max,
    **{
        name: getattr(sp, name)
        for name in ["exp", "sqrt", "sin", "cos", "tan", "sinh", "cosh", "tanh", "atan", "erf", "diff"]
    },
}
failures: list[str] = []
checked: list[str] = []


def coefficients(matrix: sp.Matrix) -> list[sp.Expr]:
    """1, A1, ..., An: sums of principal minors, with alternating signs."""

    def minor(rows: tuple[int, ...], columns: tuple[int, ...]) -> sp.Expr:
        if not rows:
            return sp.Integer(1)
        return sum(
            (-1) ** k * matrix[rows[0], j] * minor(rows[1:], columns[:k] + columns[k + 1 :])
            for k, j in enumerate(columns)
            if matrix[rows[0], j] != 0
        )

    every = range(matrix.rows)
    return [(-1) ** k * sum(minor(rows, rows) for rows in combinations(every, k)) for k in range(matrix.rows + 1)]


def hurwitz(a: list[sp.Expr], order: int) -> sp.Expr:
    def entry(row: int, column: int) -> sp.Expr:
        k = 2 * column + 1 - row
        return a[k] if 0 <= k < len(a) else 0

    return (-1) ** order * coefficients(sp.Matrix(order, order, entry))[-1]


def is_zero(value: sp.Expr) -> bool:
    """Over one denominator, with each call and each power that is not whole as a variable."""
    atoms: dict[sp.Expr, sp.Expr] = {}

    def collect(part: sp.Expr) -> None:
        if part.is_Add or part.is_Mul or (part.is_Pow and part.exp.is_Integer):
            for operand in part.args:
                collect(operand)
        elif not part.is_Rational:
            atoms.setdefault(part, sp.Dummy())

    powers: dict[sp.Expr, sp.Expr] = {}

    def apart(power: sp.Expr) -> sp.Expr:
        """z^(2*n - 1) as w^2/z, where w stands for z^n."""
        shift, rest = power.exp.as_coeff_Add()
        times, unit = rest.as_coeff_Mul()
        if not (shift.is_Integer and times.is_Integer):
            return power
        return power.base**shift * powers.setdefault(power.base**unit, sp.Dummy()) ** times

    value = value.replace(lambda part: part.is_Pow and not part.exp.is_Number, apart)
    collect(value)
    ring, variables = sring([*atoms.values(), sp.Dummy()], domain=sp.QQ)
    known: dict[sp.Expr, tuple[PolyElement, dict[PolyElement, int]]]
    known = {atom: (variable, {}) for atom, variable in zip(atoms, variables, strict=False)}

    def product(factors: dict[PolyElement, int]) -> PolyElement:
        return ring.mul(*(factor**power for factor, power in factors.items()))

    def fraction(part: sp.Expr) -> tuple[PolyElement, dict[PolyElement, int]]:
        """The numerator, and the power of each factor of the denominator."""
        if part in known:
            return known[part]
        below: dict[PolyElement, int] = {}
        if part.is_Rational:
            above = ring(part)
        elif part.is_Pow:
            (top, bottom), power = fraction(part.base), int(part.exp)
            if power < 0 and top == 0:
                raise ZeroDivisionError
            above = top**power if power > 0 else product(bottom) ** -power
            below = {factor: k * power for factor, k in bottom.items()} if power > 0 else {top: -power}
        else:
            operands = [fraction(operand) for operand in part.args]
            for _, bottom in operands:
                for factor, k in bottom.items():
                    below[factor] = max(below.get(factor, 0), k) if part.is_Add else below.get(factor, 0) + k
            if part.is_Mul:
                above = ring.mul(*(top for top, _ in operands))
            else:
                above = ring.add(
                    *(top * product({f: k - bottom.get(f, 0) for f, k in below.items()}) for top, bottom in operands)
                )
        known[part] = (above, below)
        return above, below

    return bool(fraction(value)[0] == 0) or (
        not all(atom.is_Symbol for atom in atoms) and sp.count_ops(value) < 2000 and sp.cancel(sp.expand(value)) == 0
    )


class Model:
    def __init__(
        self,
        title: str,
        rates: dict[str, str],
        equilibria: dict[str, list[str]],
        definitions: dict[str, str],
        positive: list[str],
    ) -> None:
        self.title, self.rates, self.equilibria = title, rates, equilibria
        self.definitions, self.positive = definitions, positive

    def symbol(self, name: str) -> sp.Expr:
        return sp.Symbol(name, positive=True) if name in self.positive else sp.Symbol(name)

    def value(self, text: str) -> sp.Expr:
        return Reader(self, {}, text).whole()

    def ddt(self, value: sp.Expr) -> sp.Expr:
        return sum(sp.diff(value, self.symbol(state)) * self.value(rate) for state, rate in self.rates.items())

    def jacobian(self, rows: list[str], columns: list[str]) -> sp.Matrix:
        return sp.Matrix([[sp.diff(self.value(self.rates[i]), self.symbol(j)) for j in columns] for i in rows])

    def at(self, equilibrium: str, value: sp.Expr) -> sp.Expr:
        point = {
            self.symbol(state): sp.Integer(0) if coordinate == "0" else sp.Symbol(coordinate)
            for state, coordinate in zip(self.rates, self.equilibria[equilibrium], strict=True)
        }
        return sp.sympify(value).xreplace(point)


class Reader:
    """Reads one formula of the model language. No text is ever run as Python."""

    def __init__(self, model: Model, names: dict[str, sp.Expr], text: str) -> None:
        self.model, self.names, self.tokens, self.place = model, names, TOKEN.findall(text), 0

    def take(self, *wanted: str) -> str:
        """The next token if it is one of these, or any if none is given."""
        token = self.tokens[self.place] if self.place < len(self.tokens) else ""
        if wanted and token not in wanted:
            return ""
        self.place += 1
        return str(token)

    def whole(self) -> sp.Expr:
        value = self.sum()
        if self.place != len(self.tokens):
            raise ValueError("cannot read " + " ".join(self.tokens))
        return value

    def sum(self) -> sp.Expr:
        terms = [self.product()]
        while sign := self.take("+", "-"):
            terms.append(self.product() if sign == "+" else -self.product())
        return sp.Add(*terms)

    def product(self) -> sp.Expr:
        value = self.power()
        while operation := self.take("*", "/"):
            value = value * self.power() if operation == "*" else value / self.power()
        return value

    def power(self) -> sp.Expr:
        if self.take("-"):
            return -self.power()
        base = self.atom()
        if not self.take("^"):
            return base
        return base ** self.power()

    def states(self, closing: str) -> list[str]:
        names = [self.take()]
        while self.take(","):
            names.append(self.take())
        self.take(closing)
        return names

    def named(self) -> sp.Expr:
        """The value of the longest name that starts here, such as `f(E.x)` or `J[x,y]`."""
        for end in range(min(len(self.tokens), self.place + 24), self.place, -1):
            if self.tokens[end : end + 1] in (["("], ["["], ["."]):
                continue
            name = "".join(self.tokens[self.place : end])
            definition = next((v for k, v in self.model.definitions.items() if k.replace(" ", "") == name), None)
            if name in self.names or definition is not None:
                self.place = end
                return self.names[name] if name in self.names else self.model.value(str(definition))
        return None

    def atom(self) -> sp.Expr:
        if (value := self.named()) is not None:
            return value
        token = self.take()
        if token == "(":
            value = self.sum()
            self.take(")")
            return value
        if token[:1].isdigit():
            return sp.Rational(token)
        if self.take("."):
            names, self.names = self.names, {}
            value, self.names = self.model.at(token, self.atom()), names
            return value
        if token == "J" and self.take("["):
            row, column = self.states("]")
            return self.model.jacobian([row], [column])[0, 0]
        if not self.take("("):
            return sp.pi if token == "pi" and token not in self.model.positive else self.model.symbol(token)
        arguments = [self.sum()]
        while self.take(","):
            arguments.append(self.sum())
        block = self.states(")") if self.take(";", ")") == ";" else list(self.model.rates)
        if token in ("coeff", "hurwitz"):
            a = coefficients(self.model.jacobian(block, block))
            return a[arguments[0]] if token == "coeff" else hurwitz(a, int(arguments[0]))
        if token == "ddt":
            return self.model.ddt(arguments[0])
        return FUNCTIONS.get(token, sp.Function(token))(*arguments)


class Proof:
    def __init__(self, model: Model, label: str) -> None:
        self.model, self.label = model, label
        self.names: dict[str, sp.Expr] = {}

    def value(self, text: str) -> sp.Expr:
        return Reader(self.model, self.names, text).whole()

    def name(self, name: str, value: str) -> None:
        self.names[name.replace(" ", "")] = self.value(value)

    def characteristic(self, rows: list[list[str]], names: list[str], determinants: list[str]) -> None:
        a = coefficients(sp.Matrix([[self.value(entry) for entry in row] for row in rows]))
        self.names.update(zip(names, map(sp.sympify, a[1:]), strict=True))
        self.names.update((name, sp.sympify(hurwitz(a, order))) for order, name in enumerate(determinants, 2))

    def same(self, left: str, right: str, *substitutions: tuple[str, str]) -> None:
        gap = self.value(left) - self.value(right)
        for variable, value in substitutions:
            gap = gap.xreplace({self.value(variable): self.value(value)})
        checked.append(self.label)
        if not is_zero(gap):
            failures.append(self.label)
            print(f"FAILS in {self.model.title}, {self.label}:\n  {left} = {right}")


def finish() -> None:
    print(f"{len(checked) - len(failures)} of {len(checked)} identities hold.")
    sys.exit(1 if failures else 0)
