"""Frames that stand only once they are loaded: hangers, taut wires and slack ties."""

from collections.abc import Mapping

import numpy as np
from scipy import sparse

from directrix.errors import InstabilityError, MechanismError
from directrix.runtime.assembly.reduced import Reduced
from directrix.runtime.assembly.solution import Case, combined
from directrix.runtime.assembly.system import System
from directrix.runtime.numerics.arrays import Array
from directrix.runtime.numerics.one_sided import OneSided, Stops
from directrix.runtime.stability.preload import Preload, preload
from directrix.runtime.stability.problem import Discrete, grids_of, meshes_for
from directrix.runtime.statics.analysis import solve_cases
from directrix.runtime.statics.one_way import OneWay

PROP = 1e-10  # the stiffness of a prop, per that of its node
IDLE = 1e-9  # of the largest force: a one-way member with less is just taut


def propped(elastic: Reduced, share: float = PROP) -> Reduced:
    """With a faint spring on every unknown, which holds any mechanism."""
    sizes = elastic.node_sizes(elastic.system.stiffness.diagonal())
    system = elastic.system.plus(sparse.diags_array(share * sizes))
    return Reduced(system, elastic.loose, holding=True, propped=True)


def first_order(
    elastic: Reduced, cases: Mapping[str, Array], geometric: str
) -> dict[str, Case]:
    """As `solve_cases`. In a mechanism, the forces are their limit for small loads.

    A load that works on a mechanism is then carried by the tension across it: that of
    the first case if it suffices, or else of all.
    """
    try:
        return solve_cases(elastic, cases)
    except MechanismError as error:
        mechanism = error
    soft, firm = (solve_cases(propped(elastic, k * PROP), cases) for k in (1, 2))
    found = _extrapolated(elastic, soft, firm)
    if not any(_drives(elastic, soft[name], firm[name]) for name in cases):
        return found
    for names in dict.fromkeys([tuple(cases)[:1], tuple(cases)]):
        try:
            return _under_tension(elastic, cases, found, names, geometric)
        except (MechanismError, InstabilityError):
            continue
    raise mechanism


def _extrapolated(
    elastic: Reduced, soft: dict[str, Case], firm: dict[str, Case]
) -> dict[str, Case]:
    """To no prop at all, from one and from one twice as stiff."""
    return {n: combined(elastic.system, [(2, soft[n]), (-1, firm[n])]) for n in soft}


def _drives(elastic: Reduced, soft: Case, firm: Case) -> bool:
    """Whether the load works on a mechanism, so that the props set the displacement."""
    factors = soft.factors[:, None]
    try:
        elastic.check_loose(elastic.system.loads @ factors, factors)
    except MechanismError:
        return True
    return np.abs(soft.displacements).max() > 1.2 * np.abs(firm.displacements).max()


def _under_tension(
    elastic: Reduced,
    cases: Mapping[str, Array],
    found: dict[str, Case],
    names: tuple[str, ...],
    geometric: str,
) -> dict[str, Case]:
    """The props are a faint share of the geometric stiffness of the named cases."""
    before, sizes = None, elastic.node_sizes(elastic.system.stiffness.diagonal())
    for _ in range(50):
        total = combined(elastic.system, [(1, found[name]) for name in names])
        G = nodal_geometric(elastic, preload(names[0], total, geometric))
        ratio = (np.abs(G.diagonal()) / np.where(sizes > 0, sizes, np.inf)).max()
        if before is not None and abs(G - before).max() < 1e-5 * abs(G).max():
            return found
        if not ratio:
            break
        loose, before = elastic.freed_by(G).loose, G
        systems = (elastic.system.plus(G * (k * PROP / ratio)) for k in (10, 20))
        soft, firm = (
            solve_cases(Reduced(s, loose, propped=True), cases) for s in systems
        )
        found = _extrapolated(elastic, soft, firm)
    raise MechanismError("no tension holds the mechanism")


def nodal_geometric(elastic: Reduced, loaded: Preload) -> sparse.csr_array:
    meshes = meshes_for(elastic, loaded.case.factors)
    batches = [(k, batch) for k, mesh in enumerate(meshes) for batch in mesh.batches()]
    grids = grids_of(elastic, meshes)
    whole = loaded.blocks(batches, grids).on_nodes([batch for _, batch in batches])
    return grids.on_nodes(whole, elastic)


def reaches_loose(elastic: Reduced, loaded: Preload) -> bool:
    """Whether any force may work on a loose direction. None does on the rotations of a
    truss's nodes, or of a plane hinge."""
    if not elastic.loose.shape[1]:
        return False
    moved = abs(elastic.global_loose).sum(axis=1)
    for prestress in loaded.groups:
        group = prestress.group
        ends = np.abs(group.turn) @ moved[group.dofs, None]
        both = np.tile(ends[group.releases.rows], (1, 2, 1))
        if ends[~group.released].any() or (np.abs(prestress.joints) @ both).any():
            return True
    return bool((abs(loaded.arms()) @ moved).any())


def slackened(elastic: Reduced, slack: Array, trace: float = 0.0) -> Reduced:
    """The frame in which these members keep only a trace of their axial stiffness, and
    the one-way supports that follow them in `slack` a trace of their node's."""
    if not slack.any():
        return elastic
    frame, lifted = elastic.frame, slack[len(elastic.frame.members) :]
    groups = [g.slackened(slack[g.members], trace) for g in elastic.system.groups]
    system = System(frame, groups)
    if lifted.any():
        sizes = elastic.node_sizes(elastic.system.stiffness.diagonal())
        lifts, rates = (
            frame.supports.lifts,
            trace * lifted * sizes[frame.supports.one_way],
        )
        system = system.lifted(lifted).plus(sparse.csr_array((lifts * rates) @ lifts.T))
    return Reduced(system)


def slack_members(elastic: Reduced, loaded: Preload, lean: bool = False) -> Array:
    """Which members, and then which one-way supports, take no part in a small motion
    from a first-order state.

    Where the slack ones leave a mechanism, or with `lean`, the frame first leans until
    some are just taut.
    Those that are just taut act only if the motion stretches them.
    """
    frame, case = elastic.frame, loaded.case
    if (gaps := case.gaps) is None:
        return np.zeros(len(frame.members), dtype=bool)
    slides = frame.dofs.field[frame.supports.one_way] < 2 + frame.space
    arms = np.where(slides, 1, frame.axes.length.max())
    bearing = frame.supports.lifts.T @ case.reactions / arms
    largest = max(prestress.sizes().max() for prestress in loaded.groups)
    idle = IDLE * bearing.max(initial=largest)
    light = bearing <= idle
    touching = (
        gaps[len(frame.members) :] * arms <= IDLE * np.abs(case.displacements).max()
    )
    one_way = OneWay(propped(elastic), light)
    forces = one_way.sign * one_way.forces(case.displacements, case.factors)
    limp = np.append(forces <= idle, light[light])
    ready = np.append(np.abs(forces) <= idle, touching[light])
    slack = np.zeros(len(gaps), dtype=bool)
    slack[one_way.places] = limp
    leaning = _stretched_by_mechanisms(one_way, limp)
    if lean:
        ready = limp
    elif leaning.any() and not _stands(slackened(elastic, slack), loaded):
        ready |= leaning
    if ready.any():
        G = nodal_geometric(elastic, loaded)
        slack[one_way.places[ready]] = _weakest_side(one_way, limp & ~ready, ready, G)
    return slack


def _stands(reduced: Reduced, loaded: Preload) -> bool:
    meshes = meshes_for(reduced, loaded.case.factors)
    return Discrete(reduced, meshes, None, loaded).footing() is not None


def _stretched_by_mechanisms(one_way: OneWay, limp: Array) -> Array:
    """Pull on the limp members at random: the frame hardly resists those of a mechanism."""
    springs, count = one_way.springs, len(one_way.members)
    solve = one_way.reduced.factorise(springs.matrix - springs.lost(limp[:count]))
    lifts = sparse.eye_array(springs.matrix.shape[0], format="csc")[
        :, springs.stops.unknowns
    ]
    ways = sparse.hstack([springs.pulls / np.sqrt(one_way.rates), lifts], "csc")
    pulls = np.random.default_rng(0).standard_normal((len(limp), 3)) * limp[:, None]
    stretch = ways.T @ solve(ways @ pulls)
    return limp & (np.abs(stretch).max(axis=1) > 1e-4 / PROP)


def _weakest_side(
    one_way: OneWay, slack: Array, ready: Array, G: sparse.csr_array
) -> Array:
    """Which of the ready members the softest buckling motion leaves slack.

    It is found by inverse iteration, from both sides. A faint random load remains, so
    that a direction with no part in that motion keeps one of its ties.
    """
    reduced, whole = one_way.reduced, one_way.springs
    ready, touching = np.split(ready, [len(one_way.members)])
    stops = Stops(whole.stops.unknowns[touching], whole.stops.sign[touching])
    springs = OneSided(
        whole.matrix - whole.lost(slack[: len(ready)]),
        whole.pulls[:, np.flatnonzero(ready)],
        whole.rates[ready],
        whole.sign[ready],
        reduced.factorise,
        held=True,
        stops=stops,
    )
    G, none = reduced.basis.T @ G @ reduced.basis, np.zeros(ready.sum())
    faint = np.random.default_rng(0).standard_normal(G.shape[0])
    best, weakest, load = (
        -np.inf,
        np.zeros(len(none) + touching.sum(), dtype=bool),
        faint,
    )
    for _ in range(2):
        x = 0 * faint
        for _ in range(8):
            x, gaps = springs.minimise(load, none, x)
            push = -(G @ x)
            softness = push @ x / (load @ x) if x.any() else 0.0
            load = push / (np.abs(push).max(initial=0) or 1.0) + 1e-3 * faint
        if softness > best:
            best, weakest = softness, np.append(gaps, x[stops.unknowns]) != 0
        load = -load
    return weakest
