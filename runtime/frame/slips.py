"""Warn of what can be solved, but is probably a slip."""

import re
import unicodedata
from collections.abc import Iterator

import numpy as np

from directrix.errors import warn
from directrix.runtime.frame.inner_nodes import unjoined_nodes
from directrix.runtime.frame.layout import Layout, Topology
from directrix.runtime.frame.links import Links
from directrix.runtime.schema.contents import Contents

MOST_NAMED = 10
SKEW = np.sqrt([0.21, 0.33, 0.46])


def warn_of_slips(layout: Layout, links: Links, contents: Contents) -> None:
    cases = list(dict.fromkeys(load.case for load in contents.loads))
    for text in (
        *_stray_nodes(layout, links),
        *_coincident_nodes(layout, links),
        *_unjoined_nodes(layout, links),
        *_like_cases(cases),
        *_unused_cases(cases, contents),
        *_upward_gravity(contents),
    ):
        warn(text)


def _stray_nodes(topology: Topology, links: Links) -> Iterator[str]:
    joined = np.zeros(len(topology.points), dtype=bool)
    joined[topology.ends] = joined[links.pairs] = True
    stray = (~joined).nonzero()[0]
    if len(stray):
        more = f" (and {len(stray) - 1} more)" if len(stray) > 1 else ""
        yield f"node {topology.nodes.names[stray[0]]!r} is on no member{more}"


def _coincident_nodes(topology: Topology, links: Links) -> Iterator[str]:
    """Sort along one skew direction, where only true neighbours come together."""
    near = 1e-9 * (topology.points.max(axis=0) - topology.points.min(axis=0)).max()
    along = topology.points @ SKEW
    order = along.argsort()
    along = along[order]
    for gap in (1, 2):
        if not len(close := (along[gap:] - along[:-gap] <= near).nonzero()[0]):
            return
        pairs = np.sort([order[close], order[close + gap]], axis=0).T
        pairs = pairs[
            np.abs(np.diff(topology.points[pairs], axis=1)).max(axis=(1, 2)) <= near
        ]
        if len(pairs):
            code = (len(topology.nodes), 1)
            pairs = pairs[~np.isin(pairs @ code, np.sort(topology.ends) @ code)]
            pairs = pairs[~np.isin(pairs, links.pairs).all(axis=1)]
        if len(pairs):
            first, second = (topology.nodes.names[node] for node in pairs[0])
            more = f", as do {len(pairs) - 1} more pairs" if len(pairs) > 1 else ""
            yield f"nodes {first!r} and {second!r} coincide but are not joined{more}"
            return


def _unjoined_nodes(layout: Layout, links: Links) -> Iterator[str]:
    pairs = unjoined_nodes(layout, links.pairs)
    for member, node in pairs[:MOST_NAMED]:
        yield (
            f"node {layout.nodes.names[node]!r} lies inside {layout.member_label(member)} "
            "but is not joined to it: if they are to meet, name it in the member's via, "
            "or call join_inner_nodes()"
        )
    if len(pairs) > MOST_NAMED:
        yield f"{len(pairs) - MOST_NAMED} more nodes lie inside members, unjoined"


def _like_cases(cases: list[str]) -> Iterator[str]:
    first: dict[str, str] = {}
    for case in cases if len(cases) > 1 else ():
        word = unicodedata.normalize("NFKC", case).casefold()
        word = re.sub(r"[\s\u200b-\u200d\u2060\ufeff]", "", word)
        if (other := first.setdefault(word, case)) != case:
            yield (
                f"load cases {other!r} and {case!r} are two cases, though they differ "
                "only in letter case or spaces"
            )


def _unused_cases(cases: list[str], contents: Contents) -> Iterator[str]:
    groups = (*contents.combinations.values(), *contents.envelopes.values())
    used = {case for group in groups for case in group}
    used |= {source.case for source in contents.mass_sources}
    if contents.combinations and (unused := [c for c in cases if c not in used]):
        named = ", ".join(map(repr, unused[:MOST_NAMED]))
        if len(unused) > MOST_NAMED:
            named += f" and {len(unused) - MOST_NAMED} more"
        yield (
            f"no combination uses the load case{'s' * (len(unused) > 1)} {named}: "
            "if that is meant, give a factor of 0 in one"
        )


def _upward_gravity(contents: Contents) -> Iterator[str]:
    for number, load in enumerate(contents.loads, 1):
        if isinstance(load.gravity, float) and load.gravity < 0:
            yield (
                f"load {number}: gravity = {load.gravity:g} lifts the structure, since "
                f"gravity counts downward: write {-load.gravity:g}, or a vector"
            )
