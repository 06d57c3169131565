"""A structure in symbols, in the vocabulary of the numerical model."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from types import MappingProxyType
from typing import Any

import sympy as sp

from directrix.derive.formulas import solver, work
from directrix.derive.formulas.answers import Answers
from directrix.derive.formulas.expressions import TIMEOUT, patience, read
from directrix.derive.formulas.keys import only, read_load, stiffnesses
from directrix.derive.formulas.statement import Statement
from directrix.derive.formulas.theory_constants import MATERIAL
from directrix.derive.symbols import force_name
from directrix.derive.theories.by_name import theories_named
from directrix.derive.theory import Theory
from directrix.errors import ModelError, TheoryError
from directrix.progress import watched

Name = str | int
MEMBER = (
    "section",
    "material",
    "theory",
    "through",
    "roll",
    "release_start",
    "release_end",
)


@dataclass(frozen=True)
class UnitLoad:
    """A displacement, and its nonzero `terms` by (member or node, cause)."""

    total: sp.Expr
    terms: Mapping[tuple[str, str], sp.Expr]


class Model:
    """Wherever the numerical model takes a number, this one takes an expression."""

    def __init__(self, *, up: str = "y") -> None:
        if up not in ("y", "z"):
            raise ModelError(f"up is {up!r}: it must be 'y' or 'z'")
        self._statement = Statement(up, {}, {}, {}, {}, {}, {}, [])

    def material(self, name: Name, /, **constants: Any) -> None:
        """E, with nu or G if anything shears or twists, and alpha for temperature."""
        place = _new("material", name, self._statement.materials)
        only(place, constants, MATERIAL)
        self._statement.materials[str(name)] = stiffnesses(place, constants)

    def section(self, name: Name, /, **constants: Any) -> None:
        """Constants such as Iz, or weighted ones such as EIz. sympy.oo makes it rigid."""
        place = _new("section", name, self._statement.sections)
        if matrices := constants.keys() & {"stiffness_matrix", "mass_matrix"}:
            raise ModelError(f"{place}: {max(matrices)} is for numerical models only")
        self._statement.sections[str(name)] = stiffnesses(place, constants)

    def node(self, name: Name, /, *coordinates: Any) -> None:
        """Two coordinates make a plane model, and three a space model."""
        place = _new("node", name, self._statement.nodes)
        self._statement.nodes[str(name)] = self._point(place, coordinates)

    def member(self, name: Name, start: Name, end: Name, /, **options: Any) -> None:
        """`theory` is a built-in name or a Theory. `through` makes a circular arc."""
        place = _new("member", name, self._statement.members)
        only(place, options, MEMBER)
        if "section" not in options:
            raise ModelError(f"{place} needs a section")
        keys = {k: str(options[k]) for k in ("section", "material") if k in options}
        theory = options.get("theory", "bernoulli")
        try:
            _ = isinstance(theory, Theory) or theories_named(theory)
        except TheoryError as error:
            raise ModelError(f"{place}: {error}") from None
        more = {
            "nodes": (self._node(place, start), self._node(place, end)),
            "theory": theory,
            "roll": read(options.get("roll", 0), f"{place}: roll"),
            **{k: _names(place, options.get(k, ())) for k in MEMBER[-2:]},
        }
        if more["roll"] != 0 and len(self._statement.nodes[str(start)]) == 2:
            raise ModelError(f"{place}: roll is for space models")
        if options.get("through") is not None:
            more["through"] = self._point(f"{place}: through", options["through"])
        self._statement.members[str(name)] = keys | more

    def support(self, node: Name, /, hold: str | Sequence[str], **axes: Any) -> None:
        """Hold "fixed", "pinned", "roller" or some fields; `angle`, in degrees, turns them."""
        place = _new("support", self._node("support", node), self._statement.supports)
        only(place, axes, ("angle",))
        self._statement.supports[str(node)] = {
            "hold": (
                hold
                if hold in ("fixed", "pinned")
                else _names(
                    place, f"u{self._statement.up}" if hold == "roller" else hold
                )
            ),
            "angle": read(axes.get("angle", 0), f"{place}: angle"),
        }

    def spring(self, node: Name, /, **stiffness: Any) -> None:
        """Springs to the ground, by field, such as uy=k."""
        place = _new("spring", self._node("spring", node), self._statement.springs)
        self._statement.springs[str(node)] = stiffnesses(
            place, stiffness, infinite=False
        )

    def load(self, /, **keys: Any) -> None:
        """On a node, at a point of a member or spread along it; or on a list of them."""
        place = f"load {len(self._statement.loads) + 1}"
        kinds = [kind for kind in ("node", "member") if kind in keys]
        if len(kinds) != 1:
            raise ModelError(f"{place} needs either a node or a member")
        targets = _names(place, keys.pop(kinds[0]))
        for target in targets:
            if target not in getattr(self._statement, f"{kinds[0]}s"):
                raise ModelError(f"{place}: unknown {kinds[0]} {target!r}")
        load = read_load(place, keys)
        self._statement.loads.extend(load | {kinds[0]: target} for target in targets)

    @watched("solve")
    def solve(
        self, *, assume: Iterable[Any] = (), timeout: float | None = TIMEOUT
    ) -> Answers:
        """`assume` lists inequalities such as a < L. Raises TimeoutError when too slow."""
        return self._solved(self._statement.loads, assume, timeout)

    @watched("unit load")
    def unit_load(
        self,
        node: Name,
        field: str,
        *,
        assume: Iterable[Any] = (),
        timeout: float | None = TIMEOUT,
    ) -> UnitLoad:
        """A displacement as the work of a unit load's forces on the real strains."""
        real = self.solve(assume=assume, timeout=timeout)
        unit = self._probe(node, field, sp.S.One)
        idle = [_without_values(load) for load in self._statement.loads]
        virtual = self._solved([*idle, unit], assume, timeout)._state
        with patience(timeout, "the unit-load integrals"):
            shares = work.elastic(virtual, real._state) | work.imposed(
                virtual, real._state
            )
            terms = {key: real._tidy(sp.S(share)) for key, share in shares.items()}
            total = real._tidy(sp.Add(*shares.values()))
        return UnitLoad(
            total, MappingProxyType({k: v for k, v in terms.items() if v != 0})
        )

    @watched("Castigliano")
    def castigliano(
        self,
        node: Name,
        field: str,
        *,
        assume: Iterable[Any] = (),
        timeout: float | None = TIMEOUT,
    ) -> sp.Expr:
        """A displacement as the slope of the complementary energy in a load that is 0."""
        dummy = sp.Symbol("(dummy load)", real=True)
        loads = [*self._statement.loads, self._probe(node, field, dummy)]
        result = self._solved(loads, assume, timeout)
        with patience(timeout, "the complementary energy"):
            state = result._state
            energy = sp.Add(*work.elastic(state, state).values()) / 2
            energy += sp.Add(*work.imposed(state, state).values())
            return result._tidy(energy.diff(dummy).xreplace({dummy: sp.S.Zero}))

    def _probe(self, node: Name, field: str, size: sp.Expr) -> dict[str, Any]:
        place = f"the load on {field!r}"
        return {
            "place": place,
            "node": self._node(place, node),
            force_name(field): size,
        }

    def _solved(
        self, loads: list, assume: Iterable[Any], timeout: float | None
    ) -> Answers:
        given = [assume] if isinstance(assume, sp.Basic) else list(assume)
        stated = [r for r in given if r is not True and r is not sp.true]
        for relation in stated:
            if not isinstance(relation, sp.Lt | sp.Le | sp.Gt | sp.Ge):
                raise ModelError(
                    f"assume holds {relation!r}, not an inequality such as a < L"
                )
        with patience(timeout, "solving in symbols"):
            return Answers(
                solver.solve(replace(self._statement, loads=loads), stated), timeout
            )

    def _node(self, place: str, name: Name) -> str:
        if str(name) not in self._statement.nodes:
            raise ModelError(f"{place}: unknown node {name!r}")
        return str(name)

    def _point(self, place: str, coordinates: Any) -> tuple[sp.Expr, ...]:
        sizes = {len(p) for p in self._statement.nodes.values()} or {
            3,
            3 if self._statement.up == "z" else 2,
        }
        if not isinstance(coordinates, list | tuple) or len(coordinates) not in sizes:
            need = " or ".join(map(str, sorted(sizes)))
            raise ModelError(
                f"{place} is {coordinates!r}, but needs {need} coordinates"
            )
        return tuple(read(value, f"{place}: a coordinate") for value in coordinates)


def _without_values(load: dict[str, Any]) -> dict[str, Any]:
    """Its position alone, so that both states rest on the same assumptions."""
    return {k: load[k] for k in ("place", "node", "member", "at", "span") if k in load}


def _new(kind: str, name: Name, table: Mapping[str, Any]) -> str:
    if not isinstance(name, str | int) or isinstance(name, bool) or name == "":
        raise ModelError(f"a name must be text or an integer, not {name!r}")
    if str(name) in table:
        raise ModelError(f"{kind} {name!r} is defined twice")
    return f"{kind} {str(name)!r}"


def _names(place: str, given: Any) -> tuple[str, ...]:
    listed = given if isinstance(given, list | tuple) else [given]
    if not all(isinstance(name, str | int) for name in listed):
        raise ModelError(f"{place}: {given!r} is not a name or a list of names")
    return tuple(map(str, listed))
