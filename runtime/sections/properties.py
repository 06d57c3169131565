"""What `Model.section_properties` returns."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from directrix.errors import ModelError, unknown
from directrix.progress import watching
from directrix.runtime.kernels.vocabulary import INTERNAL
from directrix.runtime.numerics.american import british
from directrix.runtime.numerics.arrays import Array, frozen
from directrix.runtime.numerics.tables import Table, Tabulated, scalars
from directrix.runtime.numerics.values import FORMAT
from directrix.runtime.sections.drawn import DrawnSection, named
from directrix.runtime.sections.measures import GROUP_OF, GROUPS, Finder, may_lack
from directrix.runtime.sections.points import section_points


class Named(Mapping[str, Any], Tabulated):
    """A mapping that cannot be changed, and whose keys are attributes too."""

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        try:
            return self[british(name)]
        except KeyError:
            raise AttributeError(unknown("property", name, self)) from None

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeError("results cannot be changed")

    def __len__(self) -> int:
        return sum(1 for _ in self)

    def to_dict(self) -> dict[str, Any]:
        return {"format": FORMAT} | {name: _plain(self[name]) for name in self}

    def _matrices(self, *names: str) -> Iterator[Table]:
        for name in names:
            matrix = self[name].tolist()
            rows = [{str(j): v for j, v in enumerate(row, 1)} for row in matrix]
            yield Table(f"matrix_{name}", f"Matrix {name}", rows)


def _plain(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _plain(each) for key, each in value.items()}
    if isinstance(value, tuple):
        return [_plain(each) for each in value]
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else value


class SectionProperties(Named):
    """docs/sections.md lists them. Points are in the section's own coordinates."""

    _section: DrawnSection
    _found: dict[Finder, dict[str, Any]]

    def __init__(self, section: DrawnSection) -> None:
        object.__setattr__(self, "_section", section)
        object.__setattr__(self, "_found", {})

    def _group(self, find: Finder) -> dict[str, Any]:
        if find not in self._found:
            with named(self._section.name), watching("section properties"):
                self._found[find] = find(self._section)
        return self._found[find]

    def __getitem__(self, name: str) -> Any:
        return self._group(GROUP_OF[name])[name]

    def __iter__(self) -> Iterator[str]:
        names: list[str] = []
        for find in GROUPS:
            try:
                names += self._group(find)
            except ModelError:
                if not may_lack(self._section, find):
                    raise
        return iter(names)

    def __contains__(self, name: object) -> bool:
        try:
            return super().__contains__(name)
        except ModelError:
            if may_lack(self._section, GROUP_OF[str(name)]):
                return False
            raise

    def __repr__(self) -> str:
        return f"<Properties of section {self._section.name!r}>"

    def _tables(self) -> Iterator[Table]:
        data = _plain(self)
        yield scalars("properties", "Properties", data)
        centres = ("centroid", "shear_centre", "tension_centre", "flexural_centre")
        points = {key: data[key] for key in centres if key in data}
        points |= {f"kern {k}": point for k, point in enumerate(data["kern"], 1)}
        rows = [{"point": k, "y": y, "z": z} for k, (y, z) in points.items()]
        yield Table("points", "Points", rows, True)
        if "omega" in data:
            rows = [{"point": k, "omega": v} for k, v in data["omega"].items()]
            yield Table("warping", "Warping", rows, True)
        if "law" in data:
            yield from self._matrices("law")
        for name in ("stiffness_matrix", "mass_matrix"):
            if name in data:
                rows = [
                    {"row": force, **dict(zip(INTERNAL, row))}
                    for force, row in zip(INTERNAL, data[name])
                ]
                yield Table(name, name.replace("_", " ").capitalize(), rows, True)

    @property
    def section(self) -> DrawnSection:
        """The drawing that these are the properties of."""
        return self._section

    @property
    def outlines(self) -> tuple[Array, ...]:
        """The closed outline of every region, hole and wall that is not a panel."""
        body = self._section.body
        rings = (ring for piece, _ in body.pieces() for ring in piece)
        return tuple(frozen(np.vstack([r, r[:1]]) + body.centroid) for r in rings)

    @property
    def sample_points(self) -> Array:
        """The points at which a member reports stresses when none are given."""
        with named(self._section.name):
            return frozen(self._section.sampled.points + self._section.body.centroid)

    def warping(self, points: ArrayLike | str | None = None) -> Any:
        """Saint-Venant's warping function at points, by default the sample points."""
        section = self._section
        with named(section.name):
            section.torsion(section.body)
            places, shape = section_points(section, points)
            found = section.body.probe(places).warping[:, 0].reshape(shape)
        return frozen(found) if shape else float(found)
