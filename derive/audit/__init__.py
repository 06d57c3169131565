"""Audit a derivation, compare two, or check a printed formula. See docs/audit.md."""

from directrix.derive.audit.claims import Verdict, check_formula
from directrix.derive.audit.comparison import Comparison, compare
from directrix.derive.audit.outcome import Check
from directrix.derive.audit.paper import Audit, audit, step

__all__ = [
    "Audit",
    "Check",
    "Comparison",
    "Verdict",
    "audit",
    "check_formula",
    "compare",
    "step",
]
