"""The types of the lower layers that results hold. Unlike `shared_types`, they load the kernels."""

from optprofile_models.costs.earthwork import Earthwork
from optprofile_models.costs.inventory import Equipment
from optprofile_models.costs.items import CapitalCost, RunningCost
from optprofile_models.costs.similarity import SimilarityQuantities, SimilarityScale
from optprofile_models.hump.plan_rules import PlanCheck
from optprofile_models.hump.tree.points import PlanPoint
from optprofile_models.hump.vertical_curves import CurveOverlap, VerticalCurve
from optprofile_models.operation.cut_group import RegionLimit
from optprofile_models.operation.exit_region import RegionBoundary
from optprofile_models.rolling.by_hand import ElementPassage
from optprofile_models.survey.defects import Sag, Standstill
from optprofile_solvers.replay import BrakingPlan, Constraint, RetarderUse

__all__ = [
    "BrakingPlan",
    "CapitalCost",
    "Constraint",
    "CurveOverlap",
    "Earthwork",
    "ElementPassage",
    "Equipment",
    "PlanCheck",
    "PlanPoint",
    "RegionBoundary",
    "RegionLimit",
    "RetarderUse",
    "RunningCost",
    "Sag",
    "SimilarityQuantities",
    "SimilarityScale",
    "Standstill",
    "VerticalCurve",
]
