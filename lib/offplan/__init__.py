"""Costs and best plans for preventive maintenance that does not go to plan."""

from offplan.lifetimes import Weibull, renewal_function
from offplan.policies.age import AgeReplacement
from offplan.policies.block import BlockReplacement
from offplan.results import Estimate, Optimum, Status

__all__ = [
    "AgeReplacement",
    "BlockReplacement",
    "Estimate",
    "Optimum",
    "Status",
    "Weibull",
    "renewal_function",
]
