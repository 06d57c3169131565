"""Match a theory to the eight strains of a rigid section that warps."""

from functools import lru_cache

import numpy as np

from directrix.errors import ModelError, warn
from directrix.generated import section_geometry
from directrix.runtime.kernels.record import GeneratedTheory
from directrix.runtime.numerics.arrays import Array
from directrix.runtime.sections.body import flexibility
from directrix.runtime.sections.walls.network import Network

# Couplings, as a share of the most that a positive energy allows. Leaving one out
# changes a stiffness by its square.
NOTABLE, STRONG = 0.01, 0.1
_NORMAL, _SHEAR = [0, 2], [1, 3]


@lru_cache(maxsize=64)
def section_strains(theory: GeneratedTheory) -> Array | None:
    """(8, STRAINS): the section strains from the theory's; None if it has others."""
    names = ("y", "z", "omega", "omega_y", "omega_z", "ys", "zs")
    if theory.walls or theory.parts != ("",) or theory.components != ("xx", "xy", "xz"):
        return None
    if theory.states_material or not {*theory.arguments("strain")} <= {*names}:
        return None
    trials = dict(zip(names, np.random.default_rng(0).uniform(-1, 1, (len(names), 12))))
    own = theory.run("strain", trials.__getitem__, (12,)).reshape(36, -1)
    rigid = section_geometry.section_strain(**trials).reshape(36, 8)
    found = np.linalg.lstsq(rigid, own)[0].round(13)
    return found if np.allclose(rigid @ found, own, atol=1e-10) else None


def _coupling(law: Array, first: list[int], second: list[int]) -> float:
    """The largest canonical correlation between two groups of strains."""
    a, b = (flexibility(law[np.ix_(group, group)]) for group in (first, second))
    between = law[np.ix_(first, second)]
    return float(np.abs(np.linalg.eigvals(a @ between @ b @ between.T)).max() ** 0.5)


def check_uncoupled(body: Network, name: str, theory: GeneratedTheory) -> None:
    """A theory without a coupled law needs walls that do not shear when stretched."""
    strips = [s for s in body.strips if not s.shear_only and not s.laminate.isotropic]
    if not strips:
        return
    walls = {s.laminate.name: _coupling(s.laminate.law, [0], [1]) for s in strips}
    bent = {s.laminate.name: _coupling(s.laminate.law, _NORMAL, _SHEAR) for s in strips}
    whole = max(_coupling(body.law, [0, 1, 2, 3], [k]) for k in (4, 5, 6, 7))
    coupling = max(whole, *walls.values())
    if coupling <= NOTABLE:
        return
    text = (
        f"laminate {max(bent, key=bent.__getitem__)!r} couples stretching or bending "
        f"with shear or twist (by {coupling:.0%} of the most possible), which theory "
        f"{theory.name!r} leaves out: use a theory with a coupled law, which "
        "'directrix theories' lists, or balance the laminate"
    )
    if coupling > STRONG:
        raise ModelError(text)
    warn(f"section {name!r}: {text}")


def check_restraint(body: Network, name: str) -> None:
    """The coupled law lets walls shear only as the whole section does.

    Unbalanced walls may want to shear each in its own way. Compare the law with walls
    that are free to, under each of axial strain and the two curvatures.
    """
    if all(each.isotropic for each in body.laminates):
        return
    law, walls = body.law, body.strains[0]
    pull = (body.laws[:, None] @ walls)[:, :, 1, :3]  # the flow if no wall sheared
    mean, change = pull.mean(axis=1), pull[:, 1] - pull[:, 0]
    slip = body.incidence @ body.potential(body.incidence.T @ mean)
    free = (mean * slip).sum(axis=0) + (1 / body.conductance) @ change**2 / 12
    allowed = (law[:3, 4:] @ flexibility(law[4:, 4:]) @ law[4:, :3]).diagonal()
    stiffness = np.where(law.diagonal()[:3] > 0, law.diagonal()[:3], np.inf)
    if (excess := ((free - allowed) / (stiffness - free)).max()) > 0.02:
        warn(
            f"section {name!r}: its unbalanced walls would shear in a way that the "
            f"coupled law prevents, so it is up to {excess:.0%} too stiff in "
            "stretching or bending: theory 'anisotropic' lets them shear"
        )
