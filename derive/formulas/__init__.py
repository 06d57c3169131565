"""Structures in symbols, and energy methods. See docs/formulas.md."""

from directrix.derive.formulas.emitting import emit
from directrix.derive.formulas.model import Model
from directrix.derive.formulas.ritz import Ritz
from directrix.derive.formulas.stability import equilibria, stability

__all__ = ["Model", "Ritz", "emit", "equilibria", "stability"]
