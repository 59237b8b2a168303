"""The one route from a SymPy expression to numbers."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import sympy as sp


class Formula:
    """An expression, called with a number or an array for each of its named ingredients."""

    def __init__(self, expression: sp.Expr, **ingredients: sp.Expr) -> None:
        self.expression = expression
        self._ingredients = ingredients

    @cached_property
    def _function(self) -> Callable[..., Any]:
        named = {part: sp.Symbol(name) for name, part in self._ingredients.items()}
        expression = self.expression.xreplace(named)
        if missing := expression.free_symbols - set(named.values()):
            raise TypeError(f"the formula has no ingredient for {missing}")
        return sp.lambdify(list(named.values()), expression, "numpy")

    def __call__(self, **values: Any) -> Any:
        return self._function(**values)
