"""Models that have a little of everything that can be drawn."""

import numpy as np
from helpers import frame

import directrix as dx

AWKWARD = ["=1+1", "<b>&amp;", '50%_"q"', r"$\frac{a$", "$x_1$", "-'a,b'"]


def plane():
    nodes = {"A": (0, 0), "B": (0, 4), "C": (6, 4), "D": (6, 0), "E": (11, 4)}
    members = {
        "AB": {"offset_end": [0.4, -0.4]},
        "BC": {"through": [3, 5.5]},
        "DC": {"release_end": ["rz"]},
        "CE": {},
        "DE": {"theory": "truss"},
    }
    m = frame(nodes, members, {"A": "fixed", "D": "pinned"})
    m.support("E", ["uy"], angle=30)
    m.spring("B", ux=2000)
    m.mass("C", 0.5)
    m.load(member="BC", qy=-12, projected=True)
    m.load(member="CE", qy=[-2, -8])
    m.load(member="CE", qy=-3, span=[0, 2])
    m.load(member="AB", at=2, fx=25)
    m.load(member="DC", at=2, mz=15)
    m.load(member="DE", temperature=20)
    m.load(node="A", uy=-0.002)
    return m


def space(up="y", **common):
    nodes = {"A": (0, 0, 0), "B": (0, 3, 0), "C": (4, 3, 0), "D": (6, 3, 2)}
    nodes |= {"E": (6, 0, 2)}
    turn = (lambda p: [p[0], -p[2], p[1]]) if up == "z" else list
    members = {
        "AB": {"roll": 30},
        "BC": {"offset_start": turn((0.3, 0.3, 0))},
        "CD": {"through": turn((4 + 2**0.5, 3, 2 - 2**0.5))},
        "ED": {},
    }
    nodes = {name: turn(point) for name, point in nodes.items()}
    m = frame(nodes, members, {"A": "fixed", "E": "pinned"}, up=up, **common)
    m.load(member=["BC", "CD"], **{f"q{up}": -5})
    m.load(node="B", fx=8, **{f"m{up}": 6})
    return m


def awkward():
    """A propped cantilever in two members, where every name is a trap."""
    a, b, c, d, e, f = AWKWARD
    m = dx.Model()
    m.material(b, E=200e6, nu=0.3, fy=250e3, density=7.85)
    m.section(d, regions=[{"outline": [[0, 0], [0.2, 0], [0.2, 0.1], [0, 0.1]]}])
    for name, x in ((a, 0), (d, 2), (c, 4)):
        m.node(name, x, 0)
    m.member(e, a, d, material=b, section=d)
    m.member(f, d, c, material=b, section=d)
    m.support(a, "fixed")
    m.support(c, ["uy"])
    m.load(node=d, fy=-10, fx=-5, case=a + b + d)
    return m


def building(bays, storeys, depth):
    m = frame({}, {}, {})
    shape = (bays + 1, storeys + 1, depth + 1)
    index = np.arange(np.prod(shape)).reshape(shape)
    points = np.argwhere(index >= 0) * [6.0, 3.5, 5.0]
    m.nodes(points if depth else points[:, :2])
    pairs = [
        (index[:, :-1], index[:, 1:]),
        (index[:-1, 1:], index[1:, 1:]),
        (index[:, 1:, :-1], index[:, 1:, 1:]),
    ]
    ends = [np.column_stack([a.ravel(), b.ravel()]) for a, b in pairs]
    names = m.members(np.vstack(ends), material="m", section="s")
    for node in index[:, 0].ravel().tolist():
        m.support(node, "fixed")
    m.load(member=names[len(ends[0]) :], qy=-10)
    m.load(node=[str(node) for node in index[0, 1:].ravel()], fx=8)
    return m
