import sys

import numpy as np
from helpers import close

import directrix as dx


def continuous_beam(spans):
    m = dx.Model()
    m.material("m", E=2e8)
    m.section("a", A=0.01, Iz=1e-4)
    m.section("b", A=0.02, Iz=1e-4)
    m.nodes(np.outer(np.arange(spans + 1), (3.0, 0.0)))
    names = m.members(
        np.arange(spans)[:, None] + (0, 1),
        material="m",
        section=np.where(np.arange(spans) % 2, "a", "b"),
    )
    m.support(0, "fixed")
    m.support(spans, "fixed")
    m.load(member=names, qx=2)
    return m


def test_a_large_model_uses_the_compiled_kernels():
    r = continuous_beam(4).solve()
    assert r.reactions()[:, 0].sum() == close(-24)
    m = continuous_beam(20_000)
    assert m.assemble().loads["default"].sum() == close(120_000)
    assert sys.modules[
        "directrix.generated.bernoulli_plane_numba"
    ].stiffness_batch.signatures


def test_python_work_does_not_grow_with_the_members():
    def calls(spans):
        m, count = continuous_beam(spans), [0]

        def trace(frame, event, argument):
            if (
                "runtime" in frame.f_code.co_filename
                and "loads" not in frame.f_code.co_filename
                and "tables" not in frame.f_code.co_filename
            ):
                count[0] += 1
                return trace

        sys.settrace(trace)
        try:
            m.solve().extremes("N")
        finally:
            sys.settrace(None)
        return count[0]

    calls(4)
    assert calls(600) == calls(100)


def test_the_building_frame_matches_opensees():
    """10 x 10 bays and 20 storeys; the roof sway is that of OpenSeesPy 3.7.1."""
    index = np.arange(11 * 21 * 11).reshape(11, 21, 11)
    m = dx.Model()
    m.material("m", E=210e9, G=81e9)
    m.section("s", A=0.01, Iy=1e-4, Iz=1e-4, J=2e-5)
    m.nodes(np.indices(index.shape).reshape(3, -1).T * (6, 3.5, 6))
    for a, b in (
        (index[:, :-1], index[:, 1:]),
        (index[:-1, 1:], index[1:, 1:]),
        (index[:, 1:, :-1], index[:, 1:, 1:]),
    ):
        m.members(np.column_stack([a.ravel(), b.ravel()]), material="m", section="s")
    for node in index[:, 0].ravel():
        m.support(node, "fixed")
    m.load(node=index[:, 1:].ravel(), fx=1e3, fy=-1e4)
    r = m.solve()
    assert r.displacement(index[-1, -1, -1]).ux == close(0.10288639309)
    assert r.indeterminacy == 6 * (6820 - 2420)
