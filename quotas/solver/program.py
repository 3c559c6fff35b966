"""An integer program whose tables may mix variables and constants."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pulp
from numpy.typing import ArrayLike, NDArray

from quotas.peaks import Floats, Peaks

Cells = NDArray[Any]
"""Each cell is a PuLP variable or a number."""


class Program:
    def __init__(self) -> None:
        self.problem = pulp.LpProblem("plan", pulp.LpMinimize)
        self.problem.setObjective(pulp.LpAffineExpression())
        self.impossible = False
        """Whether a constraint on constants alone is broken. No solver would notice."""
        self._variables = 0

    def variables(self, most: ArrayLike, start: ArrayLike, *, whole: bool = True) -> Cells:
        """A table of variables from 0 to `most`, and of plain zeros where `most` is 0."""
        uppers, starts = np.broadcast_arrays(most, start)
        cells = np.zeros(uppers.shape, dtype=object)
        for index in np.ndindex(uppers.shape):
            if uppers[index] > 0:
                self._variables += 1
                cells[index] = variable = self.problem.add_variable(
                    f"v{self._variables:07}",
                    0,
                    None if np.isinf(uppers[index]) else float(uppers[index]),
                    pulp.LpInteger if whole else pulp.LpContinuous,
                )
                variable.varValue = float(starts[index])
        return cells

    def require(self, constraint: pulp.LpConstraint) -> None:
        if any(factor for _, factor in constraint.items()):
            self.problem.addConstraint(constraint)
        elif not pulp.LpConstraint(constraint.constant, constraint.sense).valid(1e-7):
            self.impossible = True

    def highest_loads(self, peaks: Peaks, sources: Iterable[tuple[Cells, Floats]]) -> Any:
        """Equations (8) to (17): each unit's peak covers its load on every day.

        A source is a table by (specialty, day) and its `Peaks.per_item`. Returns the weighted sum
        of the peaks.
        """
        amounts, loads = (np.stack(arrays) for arrays in zip(*sources, strict=True))
        varies = np.vectorize(lambda cell: isinstance(cell, pulp.LpVariable))(amounts)
        constants = np.where(varies, 0, amounts).astype(float)
        highest = self.variables(np.where(peaks.weights > 0, np.inf, 0), 0, whole=False)
        for term in np.flatnonzero(peaks.weights):
            rows, own = np.nonzero(peaks.terms == term)
            load = loads.swapaxes(2, 3)[:, rows, own]  # (source, specialty, day of surgery, day)
            fixed = np.einsum("nst,nstd->d", constants[:, rows], load)
            variables = amounts[:, rows][varies[:, rows]]
            for factors, constant in zip(load[varies[:, rows]].T, fixed.tolist(), strict=True):
                used = np.abs(factors) > 1e-9
                pairs = [*zip(variables[used], factors[used].tolist(), strict=True)]
                self.require(pulp.LpAffineExpression([*pairs, (highest[term], -1)]) <= -constant)
        return total(highest, peaks.weights)


def total(cells: Any, factors: ArrayLike = 1) -> Any:
    """The sum of cells times factors, as a PuLP expression even if all of them are numbers."""
    cells, factors = np.broadcast_arrays(np.asarray(cells, dtype=object), factors)
    expression = pulp.LpAffineExpression()
    for cell, factor in zip(cells.flat, factors.ravel().tolist(), strict=True):
        if isinstance(cell, pulp.LpVariable):
            expression.addterm(cell, factor)
        else:
            expression.constant += float(cell) * factor
    return expression


def values(cells: Cells) -> Floats:
    """The cells as the solver left them."""
    return np.array([pulp.value(cell) or 0 for cell in cells.flat], float).reshape(cells.shape)
