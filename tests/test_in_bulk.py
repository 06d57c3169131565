"""What is checked and read in bulk must equal the same items taken one by one."""

import pickle

import numpy as np
import pytest
from scipy import sparse

import directrix as dx
from directrix.runtime.numerics.arrays import distinct, indefinite
from directrix.runtime.numerics.compressed import scaled_part, scatter
from directrix.runtime.schema.shortcuts import plain_load, plain_material, plain_section

E, G, L = 200e9, 80e9, 3.0
VALUES = [2.5, 3, np.float64(4), np.int64(5), 0, 0.0, -1.0, 1e-320, 10**400, 1e305]
VALUES += [np.nan, np.inf, True, np.True_, None, "7", "", "name", (1.0, 2.0), [1]]


@pytest.mark.parametrize("shortcut", [plain_section, plain_load, plain_material])
def test_a_shortcut_makes_what_the_validator_makes(shortcut):
    rng, keys = np.random.default_rng(0), sorted({*shortcut.bounds, *shortcut.names})
    trials = [{key: value} for key in keys for value in VALUES]
    trials += [
        {key: VALUES[rng.integers(7)] for key in map(str, rng.choice(keys, 3))}
        for _ in range(300)
    ]
    if shortcut is plain_material:
        trials = [{"E": 1.0} | given for given in trials]
    made = [(given, spec) for given in trials if (spec := shortcut(given)) is not None]
    assert len(trials) / 10 < len(made) < len(trials)
    for given, spec in made:
        checked = shortcut.kind.model_validate(given)
        assert spec == checked == pickle.loads(pickle.dumps(spec))
        assert repr(spec) == repr(checked) and spec.plain() == checked.plain()
        assert spec.model_fields_set == checked.model_fields_set


def test_plain_sections_can_be_read_changed_and_removed():
    m = dx.Model()
    for name in "abc":
        m.section(name, A=1, EIz=np.float64(2))
    twin = m.copy()
    m.change("section", "b", A=3)
    m.remove("section", "a")
    assert m.get("sections") == {"b": {"A": 3, "EIz": 2}, "c": {"A": 1, "EIz": 2}}
    assert repr(twin.get("section", "b")) == "{'A': 1.0, 'EIz': 2.0}"


def cantilevers(sections, **options):
    """One for each section, side by side, with a force on each tip."""
    m = dx.Model()
    m.material("steel", E=E, G=G, density=7850)
    m.material("soft", E=E / 4, G=G / 4, density=7850)
    for k, keys in enumerate(sections):
        m.section(f"s{k}", **keys)
        m.node(f"a{k}", 0, 0, k)
        m.node(f"b{k}", L, 0, k)
        material = ("steel", "soft")[k % 5 == 4]
        m.member(k, f"a{k}", f"b{k}", section=f"s{k}", material=material, **options)
        m.support(f"a{k}", "fixed")
        m.load(node=f"b{k}", fx=1e3, fy=-2e3, fz=500, mx=70)
    return m


def varied(count):
    """Sections in several forms, so that they fall into several stacks."""
    rng, sections = np.random.default_rng(1), []
    for k, (A, Iy, Iz, J) in enumerate(rng.uniform(1, 2, (count, 4))):
        keys = {"A": A * 1e-2, "Iy": Iy * 1e-4, "Iz": Iz * 1e-4, "J": J * 1e-5}
        keys |= {"Asy": A * 4e-3, "Asz": A * 6e-3, "Iyr": 1e-7, "Izr": -1e-7}
        keys |= [
            {},
            {"EIz": Iz * 3e7},
            {"shear_centre": (0.01 * A, -0.02 * J)},
            {"Iyz": None if k % 8 == 3 else 2e-5 * A, "note": f"number {k}"},
        ][k % 4]
        sections.append(keys)
    return sections


def test_each_member_gets_its_own_section():
    sections = [
        {"A": 0.01, "Iy": 1e-4, "Iz": k * 1e-5, "J": 1e-5} for k in range(1, 31)
    ]
    r = cantilevers(sections).solve()
    for k, keys in enumerate(sections):
        EI = E / (4 if k % 5 == 4 else 1) * keys["Iz"]
        assert r.displacement(f"b{k}").uy == pytest.approx(-2e3 * L**3 / 3 / EI)


ANALYSES = {
    "static": lambda m: m.solve(),
    "second order": lambda m: m.solve(second_order=True),
    "large rotations": lambda m: m.solve(large_rotations=True),
}


@pytest.mark.parametrize("analysis", ANALYSES)
@pytest.mark.parametrize(
    "options", [{}, {"theory": "timoshenko", "axis": "shear_centre"}]
)
def test_stacked_sections_act_as_they_do_alone(analysis, options):
    sections = varied(16)
    together = ANALYSES[analysis](cantilevers(sections, **options))
    for k in (2, 5, 11, 15):
        alone = ANALYSES[analysis](cantilevers([sections[k]], **options))
        assert together.displacement(f"b{k}") == pytest.approx(
            alone.displacement("b0"), rel=1e-6
        )


def test_a_fault_in_a_stack_names_its_own_section():
    sections = [{"A": 0.01, "Iy": 1e-4, "Iz": 1e-4, "J": J} for J in (1e-5, 2e-5, 0)]
    with pytest.raises(dx.ModelError, match=r"member '2': section 's2'.*GJ = 0"):
        cantilevers(sections).solve()
    m = cantilevers(sections[:2])
    m.load(member=1, temperature=10)
    with pytest.raises(dx.ModelError, match="member '1': material 'steel' lacks alpha"):
        m.solve()
    m = cantilevers([{"EA": k, "EIy": k, "EIz": k, "GJ": k} for k in (1e6, 2e6)])
    m.load(member=1, gravity=9.81)
    with pytest.raises(dx.ModelError, match="member '1': section 's1' lacks A"):
        m.solve()


def beam():
    m = dx.Model()
    m.section("s", EA=1e9, EIz=1e7)
    m.nodes([(k, 0.5 * k) for k in range(5)])
    m.members([(k, k + 1) for k in range(4)], section="s")
    m.support(0, "fixed")
    return m


@pytest.mark.parametrize("seed", range(5))
def test_like_loads_sum_as_they_do_one_by_one(seed):
    """A list of one name is never read in bulk. Zeros may name what a plane lacks."""
    rng, bulk, single = np.random.default_rng(seed), beam(), beam()
    for _ in range(40):
        a, b, c = rng.uniform(-1, 1, 3)
        where, keys = [
            ("node", {"fx": a, "mz": b}),
            ("node", {"fx": a, "fz": 0.0}),
            ("node", {"fy": 0.0, "fx": c}),
            ("member", {"qy": a, "qx": (b, c)}),
            ("member", {"qy": a, "qx": b}),
            ("member", {"qy": a, "qz": 0.0}),
            ("member", {"qy": a, "axes": "local"}),
            ("member", {"qy": a, "projected": bool(b > 0)}),
            ("member", {"at": max(b, 0.0), "fy": a, "mz": c}),
        ][rng.integers(9)]
        target, case = int(rng.integers(4)), "ab"[rng.integers(2)]
        bulk.load(**{where: target}, case=case, **keys)
        single.load(**{where: [target]}, case=case, **keys)
    for case in "ab":
        found, wanted = (m.solve().displacements(case) for m in (bulk, single))
        np.testing.assert_allclose(found, wanted, atol=1e-12 * np.abs(wanted).max())


def test_each_faulty_load_among_like_ones_is_named():
    m = beam()
    for node in (1, 77, 2, 88):
        m.load(node=node, fx=1)
    with pytest.raises(dx.ModelError, match=r"(?s)load 2 on node '77'.*load 4 on node"):
        m.solve()


@pytest.mark.parametrize("count", [12, 400])
def test_sums_and_parts_of_matrices_equal_dense_ones(count):
    rng = np.random.default_rng(count)
    blocks, dofs = rng.normal(size=(30, 4, 4)), rng.integers(count, size=(30, 4))
    dense = np.zeros((count, count))
    np.add.at(dense, (dofs[:, :, None], dofs[:, None]), blocks)
    np.testing.assert_allclose(
        scatter(blocks, dofs, count).toarray(), dense, atol=1e-13
    )
    factors = rng.integers(3, size=count) / 2
    part = scaled_part(sparse.csr_array(dense), factors).toarray()
    wanted = (dense * factors * factors[:, None])[factors > 0][:, factors > 0]
    np.testing.assert_array_equal(part, wanted)


@pytest.mark.parametrize("top", [5, 10**9])
def test_distinct_is_unique(top):
    codes = np.random.default_rng(0).integers(top, size=20)
    wanted = np.unique(codes, return_index=True, return_inverse=True)
    np.testing.assert_equal(distinct(codes), wanted)


def test_only_forms_with_a_negative_eigenvalue_are_indefinite():
    forms = np.array([[[1, k, 0], [k, 1e12, 0], [0, 0, 0]] for k in (0, 1e6, 1.01e6)])
    assert indefinite(forms).tolist() == [False, False, True]
    assert not indefinite(forms[:2]).any()
