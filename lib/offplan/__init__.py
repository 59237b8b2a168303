"""Costs and best plans for preventive maintenance that does not go to plan."""

from offplan.effects import (
    AsBadAsOld,
    AsGoodAsNew,
    Canfield,
    GeometricProcess,
    HybridEffect,
    Kijima,
    Lin,
    Malik,
    NakagawaAge,
    NakagawaHazard,
)
from offplan.lifetimes import Weibull, renewal_function
from offplan.policies.age import AgeReplacement
from offplan.policies.block import BlockReplacement
from offplan.policies.finite_horizon import FiniteHorizonPM
from offplan.policies.periodic import PeriodicPM
from offplan.policies.rescheduled_age import RescheduledReplacement
from offplan.policies.rescheduled_inspection import RescheduledInspection
from offplan.policies.sequential import SequentialPM
from offplan.policies.warranty import WarrantyPM
from offplan.results import Estimate, Optimum, Status
from offplan.wear import GammaWear

__all__ = [
    "AgeReplacement",
    "AsBadAsOld",
    "AsGoodAsNew",
    "BlockReplacement",
    "Canfield",
    "Estimate",
    "FiniteHorizonPM",
    "GammaWear",
    "GeometricProcess",
    "HybridEffect",
    "Kijima",
    "Lin",
    "Malik",
    "NakagawaAge",
    "NakagawaHazard",
    "Optimum",
    "PeriodicPM",
    "RescheduledInspection",
    "RescheduledReplacement",
    "SequentialPM",
    "Status",
    "WarrantyPM",
    "Weibull",
    "renewal_function",
]
