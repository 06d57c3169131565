"""Load vectors from the closed-form stiffness, against those of solved pieces."""

import numpy as np
import pytest
from helpers import assert_same, beam

from directrix.runtime.elements import exact

L = 4.0
LOADS = {
    "partial": {"qx": [1, 3], "qy": [-2, 1], "qz": 1, "span": [0.2 * L, 0.7 * L]},
    "projected": {"qx": 0.5, "qy": -1, "projected": True},
    "point": {"at": 0.3 * L, "fy": -1, "fz": 0.4, "mx": 0.5},
    "heat": {"temperature": 30, "gradient_y": 80},
}


@pytest.mark.parametrize("half", [1e-5, 0.02, 1.0, 3.13])
@pytest.mark.parametrize("area", [1e-2, 1e3])
def test_an_arc_in_space_needs_no_pieces_for_its_loads(half, area, monkeypatch):
    chord, rise = L * np.sin(half) / half, L * np.sin(half / 2) ** 2 / half
    through = [chord / 2, rise, 0]
    m = beam((chord, 0, 0), far="fixed", through=through, section={"A": area})
    for case, keys in LOADS.items():
        m.load(member="AB", case=case, **keys)
    m.load(gravity=10, case="weight")
    with monkeypatch.context() as patch:
        patch.delattr(exact.Exact, "_joined")
        found = m.assemble().member("AB").loads
    monkeypatch.setattr(exact, "by_reciprocity", lambda *_: None)
    for case, expected in m.assemble().member("AB").loads.items():
        assert_same(found[case], expected)
