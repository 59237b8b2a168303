"""What `optimize` and `simulate` return."""

from dataclasses import dataclass
from enum import StrEnum
from html import escape
from typing import Any

import numpy as np


class Status(StrEnum):
    OPTIMAL = "optimal"
    NO_MAINTENANCE = "no_maintenance"
    AT_BOUND = "at_bound"
    NOT_ATTAINED = "not_attained"

    def __repr__(self) -> str:
        return repr(self.value)


@dataclass(frozen=True, repr=False)
class Optimum:
    """The best plan, its cost, and what kind of best it is.

    When `status` is `not_attained`, `cost` is an infimum and `plan` is at or near its limit.
    For a fleet, the plan's values, `cost` and `status` are arrays.
    """

    plan: dict[str, Any]
    cost: Any
    status: Any

    def __repr__(self) -> str:
        plan = ", ".join(f"{name!r}: {_short(value)}" for name, value in self.plan.items())
        return f"Optimum(plan={{{plan}}}, cost={_short(self.cost)}, status={self.status!r})"

    def _repr_html_(self) -> str:
        return _one_row({**self.plan, "cost": self.cost, "status": self.status})


@dataclass(frozen=True, repr=False)
class Estimate:
    """A simulated cost and its standard error."""

    mean: Any
    standard_error: Any

    def __repr__(self) -> str:
        return (
            f"Estimate(mean={_short(self.mean)}, standard_error={_short(self.standard_error, 2)})"
        )

    def _repr_html_(self) -> str:
        return _one_row({"mean": self.mean, "standard error": _short(self.standard_error, 2)})


def _short(value: Any, digits: int = 6) -> str:
    if isinstance(value, str):
        return value
    return np.array2string(
        np.asarray(value),
        separator=", ",
        threshold=12,
        formatter={"float": f"{{:.{digits}g}}".format},
    )


def _one_row(fields: dict[str, Any]) -> str:
    names = "".join(f"<th>{escape(name)}</th>" for name in fields)
    values = "".join(f"<td>{escape(_short(value))}</td>" for value in fields.values())
    table = f"<table><thead><tr>{names}</tr></thead><tbody><tr>{values}</tr></tbody></table>"
    return f'<div class="offplan-table">{table}</div>'
