"""The joint estimation of graphs from related tables, and the tests of their differences."""

from .fit import fit_joint
from .result import KIND, Joint, joint_from_saved

__all__ = ["KIND", "Joint", "fit_joint", "joint_from_saved"]
