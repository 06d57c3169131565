from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from helpers import EI, assert_same, beam, close, frame

import directrix as dx
from directrix.runtime.assembly import repeated
from directrix.runtime.sweep import study, together


def cantilever():
    m = beam(4)
    m.load(node="B", fy=1)
    return m


def critical(model):
    return model.buckle().factors[0]


def test_sections_materials_loads_and_geometry():
    scale = np.linspace(1, 2, 7)
    values = {
        "sections.s.Iz": 1e-4 * scale,
        "materials.m.E": 2e8 * scale,
        "loads.0.fy": scale,
    }
    r = cantilever().sweep(values, extremes="Mz")
    assert r.displacements[:, 1, 1] == close(64 / (3 * EI * scale))
    assert r.extremes("Mz").max[:, 0] == close(4 * scale)
    assert (r.nodes, r.members, r.ok.all()) == (("A", "B"), ("AB",), True)
    r = cantilever().sweep({("nodes", "B", 0): scale})
    assert r.reactions[:, 0, 2] == close(-scale)


@pytest.mark.parametrize("many", [False, True], ids=["few", "as if many"])
@pytest.mark.parametrize(
    "size, theory", [(2, "bernoulli"), (3, "bernoulli"), (3, "vlasov")]
)
def test_the_batch_agrees_with_one_variant_at_a_time(size, theory, many, monkeypatch):
    if many:  # two frames of two variants, each summed through its first
        monkeypatch.setattr(together, "AT_ONCE", 1)
        for module in (together, repeated):
            monkeypatch.setattr(module, "FEWEST", 2)
    nodes = {
        name: point[:size]
        for name, point in zip("ABCD", [(0, 0, 0), (0, 3, 1), (4, 3, 0), (4, 0, 1)])
    }
    members = {
        "AB": {"theory": "timoshenko", "release_end": "rz", "axis": [0.1, 0]},
        "BC": {"through": (2, 4, 0)[:size], "section": "t"},
        "CD": {"bed": {"uy": 30}, "theory": theory},
        "AC": {"theory": "truss", "offset_end": (0, -0.2, 0)[:size]},
    }
    m = frame(nodes, members, {"A": "fixed"})
    m.section("t", A=0.02, Iz=2e-4, Iy=1e-4, J=1e-4)
    m.support("D", ["uy"], angle=20)
    m.spring("D", ux=300)
    m.load(member="BC", qy=[1, 2], temperature=5, case="dead")
    m.load(node="D", uy=1e-3, fx=2, case="live")
    m.load(gravity=10, case="dead")
    m.combination("both", dead=1.35, live=1.5)
    a, b, c = np.random.default_rng(0).uniform(1, 2, (3, 4))
    values = {
        "sections.t.Iz": a * 1e-4,
        "sections.s.A": b / 99,
        "materials.m.density": c,
        "materials.m.E": b * 1e8,
    }
    values |= {
        "loads.0.temperature": [0, 1, 2, 3],
        "loads.1.uy": c * 1e-3,
        "loads.0.qx": a,
    }
    with monkeypatch.context() as patch:
        patch.setattr(study.Task, "_alone", None)  # so no variant can be solved alone
        batch = m.sweep(values, case="both", extremes=["Mz", "uy"])
    monkeypatch.setattr(together, "suits", lambda variants: False)
    alone = m.sweep(values, case="both", extremes=["Mz", "uy"])
    assert_same(batch.displacements, alone.displacements)
    assert_same(batch.reactions, alone.reactions)
    for name in ("Mz", "uy"):
        assert_same(batch.extremes(name)[::2], alone.extremes(name)[::2])


def test_many_variants_of_which_some_have_no_load():
    m, scale = cantilever(), np.linspace(1, 2, 500)
    m.load(member="AB", qy=1)
    load = np.arange(500) % 3 - 1.0
    r = m.sweep({"sections.s.Iz": 1e-4 * scale, "loads.1.qy": load})
    assert r.displacements[:, 1, 1] == close((64 / 3 + 32 * load) / (EI * scale))
    assert r.reactions[:, 0, 1] == close(-1 - 4 * load)


def test_a_failed_variant_is_reported_and_the_rest_are_kept():
    m = beam((3, 4))
    m.load(node="B", mz=1)
    with pytest.warns(dx.ModelWarning, match="3 of 5 variants failed; variant 1"):
        r = m.sweep({"sections.s.Iz": [1e-4, -1.0, np.nan, 1e-30, 2e-4]})
    assert r.ok.tolist() == [True, False, False, False, True]
    assert "Iz is -1" in r.failed[1] and "MechanismError" in r.failed[3]
    assert r.displacements[:, 1, 2] == pytest.approx(
        [5 / EI, np.nan, np.nan, np.nan, 2.5 / EI], nan_ok=True
    )


@pytest.mark.parametrize(
    "values, message",
    [
        ({"sections.beam.Iz": [1]}, "unknown name 'beam'"),
        ({"sections.s.Izz": [1, 2]}, "every variant failed.*did you mean 'Iz'"),
        ({"loads.1.fy": [1]}, "position from 0 to 0"),
        ({"loads.0.fy": [1, 2], "loads.0.fx": [1]}, "same number"),
        ({"loads.0.fy": 1}, "a list of values"),
        ({"nodes.B": [[1, 0]], "nodes.B.0": [1]}, "varied twice"),
    ],
)
def test_bad_values(values, message):
    with pytest.raises(dx.ModelError, match=message):
        cantilever().sweep(values)


def test_any_measure_on_threads_with_a_progress_bar(capsys):
    m = beam(4, "pinned", "uy")
    m.load(node="B", fx=-1)
    with ThreadPoolExecutor(2) as pool:
        r = m.sweep(
            {"members.AB.element": ["exact", "hermite"]},
            measure=critical,
            executor=pool,
            progress=True,
        )
    assert r.values == close(np.array([np.pi**2, 12]) * EI / 16, 1e-7)
    assert "100%" in capsys.readouterr().err


@pytest.mark.filterwarnings("ignore::ResourceWarning")
def test_on_a_local_dask_cluster():
    from distributed import Client, LocalCluster

    local = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_port": 0}
    with (
        LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
            **local,
        ) as cluster,
        Client(cluster) as client,
    ):
        with pytest.warns(dx.ModelWarning, match="variant 2.*length 0"):
            r = cantilever().sweep(
                {"nodes.B.0": [1, 2, 0, 4]}, executor=client.get_executor()
            )
    assert r.displacements[r.ok, 1, 1] == close(np.array([1, 8, 64]) / (3 * EI))
