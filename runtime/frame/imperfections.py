"""An imperfection changes the unstressed shape, so the frame is drawn again that way."""

from dataclasses import replace

import numpy as np

from directrix.errors import ModelError, unknown, warn
from directrix.runtime.frame.bent_axes import bent, bowed
from directrix.runtime.frame.links import gather_links
from directrix.runtime.frame.resolved import Frame
from directrix.runtime.numerics.arrays import Array


def imperfect(frame: Frame, case: str) -> Frame:
    """The frame with the sways and bows that act in a case; itself, if there are none.

    Loads keep their places as fractions of the members' lengths. A sway of only some
    members leans them without moving a node.
    """
    overall, lean, bows = _gathered(frame, case)
    if not (lean.any() or bows.any()):
        return frame
    height = frame.points @ frame.up
    points = frame.points + np.outer(height - height.min(), overall)
    offsets = frame.offsets + (frame.offsets @ frame.up)[:, :, None] * lean[:, None]
    every, window = np.arange(len(offsets)), frame.segments.window
    for end in range(2):  # a bow passes the nodes of a via at the end of an arm
        rise = bowed(bows, window[:, end])[0]
        frames = frame.axes.frames(every, end * frame.axes.length)
        offsets[:, end] += np.einsum("ki,kij->kj", rise, frames)
    start = points[frame.ends[:, 0]] + offsets[:, 0]
    axes = bent(frame.axes, start, lean, frame.up, bows, window)
    layout = replace(frame.dofs.layout, points=points, offsets=offsets, axes=axes)

    masses, loads, width = frame.masses, frame.loads, frame.dofs.width
    shift = np.outer(masses.offsets @ frame.up, overall)
    moments = np.cross((masses.mass[:, None] * shift)[:, None], loads.gravity.T)
    actions = np.pad(moments.swapaxes(1, 2), ((0, 0), (3, 0), (0, 0)))
    forces = loads.forces.copy()
    forces[masses.nodes[:, None] * width + np.arange(width)] += actions[:, frame.slots]
    on = loads.on_members
    before, after = frame.axes.length[on.member], axes.length[on.member]
    on = replace(on, start=on.start / before * after, end=on.end / before * after)
    return replace(
        frame,
        points=points,
        offsets=offsets,
        axes=axes,
        properties={t: replace(p, layout=layout) for t, p in frame.properties.items()},
        links=gather_links(
            layout, frame.dofs, frame.supports, frame.links.specs, frame.links.drawn
        ),
        masses=replace(masses, offsets=masses.offsets + shift),
        loads=replace(loads, forces=forces, on_members=on),
    )


def _gathered(frame: Frame, case: str) -> tuple[Array, Array, Array]:
    """The lean of the whole frame, that of each member, and the rises (members, 2, 3)
    of its sine and its parabola."""
    count = len(frame.members)
    overall, lean, bows = np.zeros(3), np.zeros((count, 3)), np.zeros((count, 2, 3))
    for number, spec in enumerate(frame.imperfections, 1):
        place = f"imperfection {number}: "
        if strange := {*(spec.cases or ())} - frame.loads.factors.keys():
            raise ModelError(place + unknown("case", min(strange), frame.loads.factors))
        names = [spec.member] if isinstance(spec.member, str) else spec.member
        members = np.arange(count)
        if names is not None:
            members = frame.segments.of(frame.segments.members.find_all(names, place))
        acts = spec.cases is None or case in spec.cases
        if spec.sway is not None:
            sway = _sway(frame, spec.sway, place) * acts
            lean[members] += sway
            if names is None:
                overall += sway
            continue
        rise = [0, *spec.bow] if isinstance(spec.bow, tuple) else [0, spec.bow, 0]
        if rise[2] and not frame.space:
            raise ModelError(f"{place}a bow along z needs a space model")
        if acts:
            bows[_bending(frame, members, place), int(spec.shape == "parabola")] += rise
    return overall, lean, bows


def _sway(frame: Frame, given: float | tuple[float, ...], place: str) -> Array:
    if isinstance(given, tuple):
        lean = frame.vector(given, f"{place}sway")
    else:
        lean = np.array([given, 0, 0])
    if lean @ frame.up:
        raise ModelError(f"{place}sway is horizontal, so it has no component upward")
    return lean


def _bending(frame: Frame, members: Array, place: str) -> Array:
    """Those of some members whose theory can follow a curved axis."""
    able = np.array([{*frame.standard} <= {*t.nodal} for t in frame.theories])
    able = able[frame.kind_of[members]]
    if not able.all():
        member = members[able.argmin()]
        warn(
            f"{place}{frame.member_label(member)} stays straight, as theory "
            f"{frame.theories[frame.kind_of[member]].name!r} cannot carry a bow"
        )
    return members[able]
