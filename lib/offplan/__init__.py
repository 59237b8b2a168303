"""Costs and best plans for preventive maintenance that does not go to plan."""

from offplan.lifetimes import Weibull, renewal_function
from offplan.policies.age import AgeReplacement
from offplan.policies.block import BlockReplacement
from offplan.policies.rescheduled_age import RescheduledReplacement
from offplan.policies.rescheduled_inspection import RescheduledInspection
from offplan.results import Estimate, Optimum, Status
from offplan.wear import GammaWear

__all__ = [
    "AgeReplacement",
    "BlockReplacement",
    "Estimate",
    "GammaWear",
    "Optimum",
    "RescheduledInspection",
    "RescheduledReplacement",
    "Status",
    "Weibull",
    "renewal_function",
]
