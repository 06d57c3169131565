"""Plastic materials and their strain histories; see docs/plasticity.md."""

from directrix.runtime.plastic.materials import History, Uniaxial, VonMises

__all__ = ["History", "Uniaxial", "VonMises"]
