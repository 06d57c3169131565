"""A model resolved into arrays: a checked snapshot that every analysis starts from."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from scipy import sparse

from directrix.errors import ModelError
from directrix.runtime.frame import slips
from directrix.runtime.frame.dofs import Dofs, number_dofs, with_shapes
from directrix.runtime.frame.kinds import theories_of
from directrix.runtime.frame.layout import Layout, Topology
from directrix.runtime.frame.links import Links, gather_links
from directrix.runtime.frame.loads import Loads, gather_loads
from directrix.runtime.frame.masses import Masses, gather_masses
from directrix.runtime.frame.member_properties import Properties, properties_of
from directrix.runtime.frame.placement import place
from directrix.runtime.frame.segments import Segments
from directrix.runtime.frame.supports import Supports, gather_supports
from directrix.runtime.frame.via import divided
from directrix.runtime.frame.wall_loads import placed
from directrix.runtime.kernels.record import GeneratedTheory
from directrix.runtime.numerics import backends
from directrix.runtime.numerics.arrays import Array, as_keywords, distinct
from directrix.runtime.schema.contents import Contents
from directrix.runtime.schema.entries import Imperfection

if TYPE_CHECKING:
    from directrix.runtime.sections.folded.folded_section import FoldedSection


@dataclass(frozen=True, eq=False, repr=False)
class Frame(Layout):
    """A layout with its sections, its unknowns, and all that acts on it."""

    properties: dict[GeneratedTheory, Properties]
    dofs: Dofs
    supports: Supports
    links: Links
    masses: Masses
    imperfections: tuple[Imperfection, ...]
    loads: Loads
    units: dict[str, str]  # their labels, where they are stated
    edition: object  # of the model's contents

    @property
    def has_drawings(self) -> bool:
        return any(each.profiles.has_drawings for each in self.properties.values())

    def walls(self, member: int) -> "FoldedSection":
        """Of a member whose section deforms."""
        return self.properties[self.theories[self.kind_of[member]]].walls(member)

    def under(self, factors: Array) -> "Frame":
        """This frame with one load case: the combination with these factors."""
        return replace(self, loads=self.loads.under(factors))

    @property
    def acts_one_way(self) -> bool:
        """Whether a member or a support does, so that loads cannot be superposed."""
        return len(self.supports.one_way) > 0 or any(kind.only for kind in self.kinds)

    def lifted(self, which: Array) -> "Frame":
        """This frame, with some of its one-way supports holding nothing."""
        held = self.supports.held.copy()
        held[self.supports.one_way[which]] = False
        return replace(self, supports=replace(self.supports, held=held))

    @cached_property
    def motions(self) -> sparse.csr_array | None:
        """Global displacements from the unknowns that follow no other, each in the axes
        of its support. None stands for the identity."""
        skew, following = self.supports.skew, self.links.following
        if skew is None or following is None:
            return following if skew is None else skew
        return sparse.csr_array(skew @ following)

    @cached_property
    def springs(self) -> tuple[sparse.csr_array, Array]:
        """The stretch of each from the unknowns, and its stiffness: first those to the
        ground, then those of links."""
        supports, links = self.supports, self.links
        if not len(links) or not len(elastic := np.flatnonzero(~links.rigid)):
            return supports.spring_axes, supports.spring_rates
        return (
            sparse.vstack([supports.spring_axes, links.rows[elastic]], "csr"),
            np.append(supports.spring_rates, links.rates[elastic]),
        )


def resolve(contents: Contents, backend: str = "auto") -> Frame:
    """Check that the items of a model fit together, and gather them in arrays."""
    layout = lay_out(contents, backend)
    theories = layout.theories
    properties = {
        t: properties_of(layout, contents, t) for t in dict.fromkeys(theories)
    }
    dofs = number_dofs(layout, contents)
    if deforming := [each for theory, each in properties.items() if theory.walls]:
        from directrix.runtime.frame.folding import fold

        for each in deforming:
            fold(each, contents)
        dofs = with_shapes(dofs, deforming, contents)
    supports = gather_supports(layout, dofs, contents)
    links = gather_links(layout, dofs, supports, tuple(contents.links))
    masses = gather_masses(layout, contents)
    loads = gather_loads(layout, dofs, supports, masses, placed(contents, properties))
    slips.warn_of_slips(layout, links, contents)
    return Frame(
        **as_keywords(layout),
        properties=properties,
        dofs=dofs,
        supports=supports,
        links=links,
        masses=masses,
        imperfections=tuple(contents.imperfections),
        loads=loads,
        units=contents.units.plain(),
        edition=contents.edition,
    )


def lay_out(contents: Contents, backend: str = "auto") -> Layout:
    backend = backends.chosen(backend)
    topology = _topology(contents)
    theories = theories_of(topology, contents)
    axes, offsets = place(topology, np.radians(contents.rolls))
    whole = Layout(
        **as_keywords(topology),
        theories=theories,
        axes=axes,
        offsets=offsets,
        backend=backend,
        variants=1,
        segments=Segments.undivided(topology.members, axes.length),
    )
    return divided(whole)


def _topology(contents: Contents) -> Topology:
    if not contents.members.names:
        raise ModelError("the model has no members")
    points, dimension = np.zeros((len(contents.nodes), 3)), contents.dimension
    points[:, :dimension] = np.array(contents.coordinates).reshape(-1, dimension)
    used, first_of_kind, kind_of = distinct(np.array(contents.kind_of))
    return Topology(
        nodes=contents.nodes.copy(),
        members=contents.members.copy(),
        space=dimension == 3,
        up=np.array([float(axis == contents.up) for axis in "xyz"]),
        points=points,
        ends=np.array(contents.ends).reshape(-1, 2),
        kinds=[contents.kinds[k] for k in used.tolist()],
        kind_of=kind_of,
        first_of_kind=first_of_kind,
        makeups=contents.makeups.copy(),
        makeup_of=np.array(contents.makeup_of),
    )
