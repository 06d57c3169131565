"""Search members for their worst stress."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from directrix.errors import ModelError, unknown
from directrix.progress import watched
from directrix.runtime.numerics.american import british
from directrix.runtime.numerics.arrays import Array
from directrix.runtime.numerics.piecewise import lobatto
from directrix.runtime.numerics.values import Values
from directrix.runtime.stresses.full_stressing import stressing_of
from directrix.runtime.stresses.interior import Interior
from directrix.runtime.stresses.strain_state import StrainState
from directrix.runtime.stresses.stressing import drawn_at

# The quantity that each criterion reads, and what it makes of it.
CRITERIA = {
    "von_mises": ("von_mises", np.positive),
    "sigma": ("sigma", np.abs),
    "tension": ("sigma", np.positive),
    "compression": ("sigma", np.negative),
    "tau": ("tau", np.positive),
    "tsai_wu": ("tsai_wu", np.positive),
    "utilisation": ("utilisation", np.positive),
}
CHUNK = 200_000  # stresses worked out at once, which bounds the memory
TIE = 1e-12


@watched("worst stress")
def worst_stress(batches: list[tuple[Interior, Array]], by: str) -> Values:
    """Over the given rows of each group."""
    if (by := british(str(by))) not in CRITERIA:
        raise ModelError(unknown("criterion", by, CRITERIA))
    found = [_search(*batch, by) for batch in _by_section(batches, by)]
    if not found:
        raise ModelError("tsai_wu is for plies, and no member here has any")
    return worst_of(found, by)


def worst_of(found: list[Values], by: str) -> Values:
    return max(found, key=lambda values: CRITERIA[by][1](values[CRITERIA[by][0]]))


def _by_section(
    batches: list[tuple[Interior, Array]], by: str
) -> Iterator[tuple[Interior, Array]]:
    for interior, rows in batches:
        properties, members = interior.group.properties, interior.group.members[rows]
        profiles = properties.profile_of[members]
        for profile, first in zip(*np.unique(profiles, return_index=True)):
            with interior.named(rows[first]):
                body = drawn_at(properties, members[first], 0.0).body
            if by != "tsai_wu" or any(stuff.ply for stuff in body.substances):
                yield interior, rows[profiles == profile]


def _search(interior: Interior, rows: Array, by: str) -> Values:
    """Sample every smooth piece, then close in on those that may hold the worst."""
    pieces, properties = interior.state.pieces, interior.group.properties
    tapered = properties.tapered(interior.group.members[rows]).any()
    piece = np.flatnonzero(np.isin(pieces.row, rows))
    low, high = pieces.start[piece], pieces.end[piece]
    t = lobatto(5 if tapered else 9)
    for sweep in range(5 if tapered else 9):
        s = low[:, None] + (high - low)[:, None] * t
        state = interior.state_at(np.repeat(piece, len(t)), s.ravel())
        with interior.named(rows[0]):
            sizes = _sizes(interior, state, by, 1 if tapered else None).reshape(s.shape)
        peak, best = sizes.max(axis=1), sizes.max()
        k = (sizes >= peak[:, None] - TIE * abs(best)).argmax(axis=1)
        first = int((peak >= best - TIE * abs(best)).argmax())
        chosen = state[np.array([first * len(t) + k[first]])]
        # Between samples, a smooth curve rises by less than its second difference.
        room = np.abs(np.diff(sizes, 2 if sweep else 1, axis=1)).max(axis=1)
        kept = np.flatnonzero((peak + room >= best) & (room > TIE * abs(best)))
        kept = np.union1d(kept, [first])
        low = s[kept, np.maximum(k[kept] - 1, 0)]
        high = s[kept, np.minimum(k[kept] + 1, len(t) - 1)]
        piece, t = piece[kept], np.linspace(0, 1, len(t))
    stressing = stressing_of(properties, chosen)
    values = stressing.values(stressing.section.sampled, {})
    point = np.nanargmax(_measure(values, by)[0])
    where: dict[str, Any] = {
        "member": interior.group.frame.members.names[chosen.members[0]],
        "at": float(
            chosen.s[0] + interior.group.frame.segments.begins[chosen.members[0]]
        ),
    }
    for name, value in values.items():
        if not np.isnan(value[0, point]):
            where[name] = value[0, point].item()
    return Values(where, where.values())


def _sizes(interior: Interior, state: StrainState, by: str, step: int | None) -> Array:
    properties, out = interior.group.properties, []
    if step is None:
        points = drawn_at(properties, state.members[0], 0.0).sampled.points
        step = max(CHUNK // len(points), 1)
    for start in range(0, len(state.s), step):
        stressing = stressing_of(properties, state[start : start + step])
        values = stressing.values(stressing.section.sampled, {}, causes=False)
        out.append(np.nanmax(_measure(values, by), axis=1))
    return np.concatenate(out)


def _measure(values: dict[str, Array], by: str) -> Array:
    name, measure = CRITERIA[by]
    if "tau" not in values and name != "sigma":
        raise ModelError(
            "a theory with several parts, or a material law of its own, gives only normal "
            "stresses: search by 'sigma', 'tension' or 'compression'"
        )
    if name not in values:
        others = " and fy of every other material" if name == "utilisation" else ""
        raise ModelError(
            f"{name} needs the strengths Xt, Xc, Yt, Yc and S of every ply{others}"
        )
    return measure(values[name])
