"""Plastic materials: a free energy and a yield function give the return map."""

from directrix.derive.emit import emit
from directrix.derive.plasticity.models import uniaxial, von_mises
from directrix.derive.plasticity.return_map import kernels

DOC = """Return maps of plastic materials with linear isotropic and kinematic hardening.

K and H are the isotropic and kinematic plastic moduli; with both zero the material is \
perfectly plastic. A state is the plastic strain, then the accumulated plastic strain. \
Six components run xx, yy, zz, yz, xz, xy, with engineering shear strains."""


def sources() -> dict[str, str]:
    """The text of each generated file, by name."""
    return emit("plasticity", DOC, [*kernels(uniaxial()), *kernels(von_mises())])
