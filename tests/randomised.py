"""Seeded random frames as plain data, with every kind of load."""

import numpy as np
from helpers import ALPHA, DENSITY, SECTION, E, G


def random_frame(seed, space, theories=("bernoulli", "timoshenko"), **options):
    rng, size = np.random.default_rng(seed), 3 if space else 2
    points = rng.uniform(0, 8, (6, size))
    axes, turns = "xyz"[:size], "xyz" if space else "z"
    members, loads = {}, []

    def numbers(prefix, names, *shape):
        return {prefix + name: rng.normal(size=shape).tolist() for name in names}

    for k, (i, j) in enumerate(
        [(0, 1), (1, 2), (2, 3), (3, 4), (4, 5), (1, 4), (0, 3)]
    ):
        name, length = f"M{k}", np.linalg.norm(points[j] - points[i])
        members[name] = {"nodes": [f"N{i}", f"N{j}"], "material": "m", "section": "s"}
        members[name] |= {"theory": str(rng.choice(theories)), **options}
        if space:
            members[name]["roll"] = rng.uniform(-180, 180)
        if k >= 5:
            members[name]["release_end"] = ["rz"]
        a, b, c = np.sort(rng.uniform(0, length, 3)).tolist()
        on = {"member": name, "axes": "local"}
        loads += [
            {**on, "span": [a, c], **numbers("q", axes, 2), **numbers("t", turns, 2)},
            {**on, "at": b, **numbers("f", axes), **numbers("m", turns)},
            {**on, "temperature": [3.0, -1.0], **numbers("gradient_", axes[1:], 2)},
        ]
    return {
        "materials": {"m": {"E": E, "G": G, "alpha": ALPHA, "density": DENSITY}},
        "sections": {"s": SECTION | ({"Iyz": 1e-5} if space else {})},
        "nodes": {f"N{k}": point.tolist() for k, point in enumerate(points)},
        "members": members,
        "supports": {"N0": "fixed", "N5": "pinned"},
        "loads": loads,
    }


def sampled(result, name, count=7):
    """(quantities, points) along a member."""
    member = result.member(name)
    return np.array(list(member.at(np.linspace(0, member.length, count)).values()))
