"""SciPy's two kinds of distribution, frozen and new style, behind one set of names."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from offplan.numerics import Array, Function
from offplan.numerics.piecewise import approximate
from offplan.numerics.quadrature import gauss

_FROZEN = ("pdf", "logpdf", "cdf", "sf", "logsf", "ppf", "isf")
_NEW_STYLE = ("pdf", "logpdf", "cdf", "ccdf", "logccdf", "icdf", "iccdf")


@dataclass(frozen=True, eq=False)
class Distribution:
    source: Any
    lower: float
    upper: float
    pdf: Function
    logpdf: Function
    cdf: Function
    sf: Function
    logsf: Function
    ppf: Function
    isf: Function

    def __repr__(self) -> str:
        source = self.source
        if not hasattr(source, "dist"):
            return str(source)
        given = [*map(str, source.args), *(f"{key}={value}" for key, value in source.kwds.items())]
        return f"{source.dist.name}({', '.join(given)})"

    def rule(self, edges: Array) -> tuple[Array, Array]:
        """Nodes and probabilities that integrate against the law between `edges`, a panel a row.

        Panels are halved until the law is smooth on each. Each then gets exactly its own
        probability, so an infinite density at an end does no harm.
        """
        # A narrow law far from zero is only as smooth as its arguments can be rounded.
        area = 1e-14 * np.abs(edges).max()
        edges = approximate(self.cdf, edges, error=1e-12, area=area).edges
        nodes, weights = gauss(edges[:-1], edges[1:])
        weights = weights * np.clip(np.nan_to_num(self.pdf(nodes)), 1e-200, 1e200)
        probabilities = np.diff(self.cdf(edges)) / weights.sum(axis=1)
        return nodes, weights * probabilities[:, None]


def continuous(name: str, source: Any, otherwise: str = "") -> Distribution:
    """Wrap one continuous SciPy distribution; `otherwise` says what else `name` may be."""
    if isinstance(source, Distribution):
        return source
    if getattr(source, "numargs", 0):
        raise TypeError(f"{name} needs its parameters, as in scipy.stats.gamma(2, scale=5)")
    methods = _NEW_STYLE if hasattr(source, "ccdf") else _FROZEN
    is_discrete = any("Discrete" in kind.__name__ for kind in type(source).__mro__)
    if is_discrete or not all(hasattr(source, method) for method in methods):
        raise TypeError(
            f"{name} must be {otherwise}a continuous SciPy distribution, not {source!r}"
        )
    lower, upper = source.support()
    if np.ndim(lower) or np.ndim(upper):
        raise TypeError(f"{name} must be one distribution: only offplan.Weibull takes arrays")
    if not lower < upper:
        raise ValueError(f"{name} has parameters that SciPy does not accept")
    functions = (_quiet(getattr(source, method)) for method in methods)
    return Distribution(source, float(lower), float(upper), *functions)


def _quiet(function: Function) -> Function:
    """SciPy reaches the right 0 or infinity in a far tail by way of floating-point warnings."""
    return np.errstate(all="ignore")(lambda x: np.asarray(function(x), dtype=float))
