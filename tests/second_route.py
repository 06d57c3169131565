"""Seeded portals that mix features, and the same portals built without those features.

The plain portal has only straight prismatic members on nodes: a soft link stands for a
hinge, a stiff one for an offset, many short prisms for a curve, a taper or a twist, and
springs for a bed. Its imperfections are drawn. Links and one-way supports are members
too, an imposed strain is heat, and added mass is density.
"""

import os

import numpy as np
from scipy.spatial.transform import Rotation

import directrix as dx

E, G = 200e6, 80e6
UP = np.array([0.0, 1.0, 0.0])
PLANE = (
    "arc taper bed hinge offset timoshenko sway bow heat settlement mass ties".split()
)
SPACE = [*PLANE, "twist", "roll", "hinge"]
JOINTS = "semi link strut bearing via strain added source".split()
POWERS = {"A": 1, "Iz": 3, "Iy": 1, "J": 1, "Asy": 1, "Asz": 1}
LINK = 1e-3  # the length of a soft link


def seeds(quick):
    """A few seeds, or as many as DIRECTRIX_SEEDS asks for."""
    return range(int(os.environ.get("DIRECTRIX_SEEDS", quick)))


def featured(seed):
    """A model's data, with three to five features, and their names."""
    rng, space = np.random.default_rng(seed), bool(seed % 3)
    size = 2 + space
    chosen = {*rng.choice(SPACE if space else PLANE, rng.integers(3, 6), replace=False)}
    corners = np.array([(0, 0, 0), (0, 4, 0), (6, 5, 1), (6, 0, 1)], dtype=float)
    points = dict(zip("ABCD", (corners + rng.uniform(-0.4, 0.4, (4, 3)))[:, :size]))
    base = {"A": 0.01, "Iz": 6e-5, "Iy": 2e-5, "J": 2e-5, "Asy": 1e-3, "Asz": 2e-3}
    members = {
        n: {"nodes": [*n], "section": n, "material": "m"} for n in ("AB", "BC", "DC")
    }
    data = {
        "materials": {"m": {"E": E, "G": G, "density": 7.85, "alpha": 1.2e-5}},
        "sections": {
            n: {k: v * rng.uniform(0.7, 1.4) for k, v in base.items()} for n in members
        },
        "nodes": {name: point.tolist() for name, point in points.items()},
        "members": members,
        "supports": {"A": "fixed", "D": "fixed"},
        "imperfections": [],
        "loads": [
            {"node": ["B", "C"], "fy": -300.0},
            {"node": "B", **dict(zip(("fx", "fz")[: size - 1], rng.uniform(5, 15, 2)))},
            {"member": "BC", "qy": -60.0},
        ],
    }

    def aside(most):
        return rng.uniform(-most, most, size)

    for feature in sorted(chosen):
        name = rng.choice(["AB", "BC", "BC", "DC"]).item()
        member, end = members[name], rng.choice(["start", "end"])
        if feature == "arc":
            member["through"] = (
                (points[name[0]] + points[name[1]]) / 2 + aside(0.7)
            ).tolist()
        elif feature == "taper":
            depth, first = rng.uniform(0.7, 1.4), data["sections"][name]
            data["sections"]["end"] = {
                k: v * depth ** POWERS[k] for k, v in first.items()
            }
            member |= {"section_end": "end"}
        elif feature == "hinge":
            # One field only: a link soft in both planes would buckle under a torque.
            choices = [["rz"], ["ry"], ["rx"]] if space else [["rz"]]
            member[f"release_{end}"] = choices[rng.integers(len(choices))]
        elif feature == "offset":
            member[f"offset_{end}"] = aside(0.3).tolist()
        elif feature == "sway":
            data["imperfections"] += [
                {"sway": (aside(0.02) * (1, 0, 1)[:size]).tolist()}
            ]
        elif feature == "bow":
            bow, shape = (
                rng.uniform(-0.06, 0.06, 2),
                rng.choice(["sine", "parabola"]).item(),
            )
            rise = bow.tolist() if space else bow[0]
            data["imperfections"] += [{"member": name, "bow": rise, "shape": shape}]
        elif feature == "heat":
            data["loads"] += [{"member": name, "temperature": 30.0, "gradient_y": 80.0}]
        elif feature == "settlement":
            data["loads"] += [{"node": "D", "uy": -0.01, "rz": 0.002}]
        elif feature == "mass":
            data["masses"] = {"C": {"mass": 3.0, "offset": aside(0.5).tolist()}}
            data["loads"] += [{"gravity": 10.0}]
        elif feature == "ties":
            data["sections"]["rod"] = {"A": 3e-5}
            rod = {
                "section": "rod",
                "material": "m",
                "theory": "truss",
                "only": "tension",
            }
            members |= {n: {"nodes": [*n], **rod} for n in ("AC", "DB")}
        else:
            member |= {
                "bed": {"bed": {"uy": 300.0}},
                "timoshenko": {"theory": "timoshenko"},
                "twist": {"twist": rng.uniform(-60, 60)},
                "roll": {"roll": rng.uniform(-180, 180)},
            }[feature]
    joints = np.random.default_rng([seed, 1])
    added = [JOINTS[(2 * seed + k) % len(JOINTS)] for k in range(2)]
    added = sorted({*added, joints.choice(JOINTS).item()})
    for feature in added:
        add_joint(data, feature, joints)
    for member in (m for m in members.values() if "section_end" in m):
        used = ["A", "Iz", *(["Iy", "J"] if space else [])]
        used += ["Asy", "Asz"][: size - 1] if "theory" in member else []
        member["taper"] = {key: POWERS[key] for key in used}
    return data, sorted(map(str, chosen)) + added


def add_joint(data, feature, rng):
    nodes, members, size = data["nodes"], data["members"], len(data["nodes"]["A"])
    name, end = rng.choice(["AB", "BC", "DC"]).item(), rng.choice(["start", "end"])
    if feature == "semi":
        fields = {*(["rx", "ry", "rz"] if size == 3 else ["rz"])}
        fields -= {*members[name].get(f"release_{end}", ())}
        members[name][f"spring_{end}"] = {
            f: rng.uniform(3e3, 2e4) for f in sorted(fields)
        }
    elif feature == "link":
        nodes["T"] = (nodes["B"] + rng.uniform(0.3, 0.8, size)).tolist()
        data.setdefault("links", []).append({"leader": "B", "nodes": ["T"]})
        data["loads"].append({"node": "T", "fx": 5.0, "fy": -80.0})
    elif feature == "strut":
        axes = [np.subtract(nodes["B"], nodes["D"]).tolist(), UP[:size].tolist()]
        keys = {"springs": {"ux": rng.uniform(200, 900)}, "axes": axes}
        data.setdefault("links", []).append({"leader": "D", "nodes": ["B"], **keys})
    elif feature == "bearing":
        only = rng.choice(["positive", "negative"]).item()
        data["supports"]["B"] = {"hold": ["ux"], "only": only}
    elif feature == "via":
        beam = members["BC"]
        tips = [
            three(nodes[n]) + three(beam.get(f"offset_{e}", [0]))
            for n, e in zip("BC", ("start", "end"))
        ]
        middle = centre_line(*tips, beam, size == 3)(0.5)[0]
        nodes["M"], nodes["E"] = middle[:size].tolist(), [3.5, 0.5, 0.2][:size]
        beam["via"], data["supports"]["E"] = ["M"], "pinned"
        members["EM"] = {"nodes": ["E", "M"], "section": "AB", "material": "m"}
    elif feature == "strain":
        data["loads"].append({"member": name, "strain": -3e-4, "curvature_z": 1e-3})
    elif feature == "added":
        members[name]["added_mass"] = rng.uniform(0.1, 0.5)
    else:
        data["loads"].append({"member": name, "qy": -6.0, "case": "store"})
        data["mass_sources"] = [{"case": "store", "gravity": 10.0, "factor": 0.5}]


def three(vector):
    return np.pad(np.asarray(vector, dtype=float), (0, 3 - len(vector)))


def unit(vector):
    return vector / np.linalg.norm(vector)


def upright(x, space):
    """The local axes that the manual gives a member along x."""
    z = unit(np.cross(x, UP)) if space else np.array([0.0, 0.0, 1.0])
    return np.array([x, np.cross(z, x), z])


def centre_line(start, end, member, space):
    """A function from the fraction of a member to its point and its local axes."""
    tangent, normal, angle, centre = unit(end - start), UP, 0.0, None
    if "through" in member:
        a, b = start - three(member["through"]), end - three(member["through"])
        normal = -unit(np.cross(a, b))
        centre = (
            start
            - a
            + np.cross(a @ a * b - b @ b * a, np.cross(a, b))
            / (2 * np.sum(np.cross(a, b) ** 2))
        )
        angle = np.arccos(unit(start - centre) @ unit(end - centre))
        tangent = unit(np.cross(normal, start - centre))

    def at(t):
        turn = Rotation.from_rotvec(angle * t * normal)
        spin = np.radians(member.get("roll", 0) + member.get("twist", 0) * t)
        axes = (turn * Rotation.from_rotvec(spin * tangent)).apply(
            upright(tangent, space)
        )
        if centre is None:
            return start + t * (end - start), axes
        return centre + turn.apply(start - centre), axes

    return at


def with_any_joints(seed, rng):
    """The same data with other theories, elements, releases and links; and its fields."""
    data = featured(seed)[0]
    space = len(data["nodes"]["A"]) == 3
    fields = "ux uy uz rx ry rz".split() if space else ["ux", "uy", "rz"]
    for section in data["sections"].values():
        section |= {"Cw": 10.0 ** rng.integers(-14, -6), "Is": 4e-5}
    for member in (m for m in data["members"].values() if "only" not in m):
        if space and "taper" not in member:
            member["theory"] = rng.choice(
                ["bernoulli", "vlasov", "oumanski", "bsw"]
            ).item()
        elif rng.random() < 0.3:
            member |= {"theory": "timoshenko", "element": "cubic", "divisions": 3}
        if rng.random() < 0.4:
            chosen = rng.choice(fields, rng.integers(1, 3), replace=False)
            member[rng.choice(["release_start", "release_end"]).item()] = (
                chosen.tolist()
            )
            for end in ("start", "end"):
                for field in member.get(f"release_{end}", ()):
                    member.get(f"spring_{end}", {}).pop(field, None)
    joints = np.random.default_rng([seed, 2])
    if joints.random() < 0.6:  # a link in any fields, rigid or sprung
        some = joints.permutation(fields)[
            : joints.integers(1, len(fields) + 1)
        ].tolist()
        springs = {field: 10 ** joints.uniform(3, 5) for field in some[1:]}
        link = {"leader": "C", "nodes": "B", "fields": some[:1], "springs": springs}
        data.setdefault("links", []).append(link)
    return data, fields


class Plain:
    """The plain model, with `count` prisms to a member."""

    def __init__(self, data, count, imperfect):
        self.data, self.count, self.model = data, count, dx.Model()
        self.size = len(data["nodes"]["A"])
        self.faults = data["imperfections"] if imperfect else []
        self.lean = sum((three(f["sway"]) for f in self.faults if "sway" in f), 0 * UP)
        self.prisms, self.points, m = {}, {}, self.model
        self.stored = {x["member"]: -x["qy"] / 20 for x in data["loads"] if "case" in x}
        m.material("m", **data["materials"]["m"])
        m.material("link", E=E, G=G, density=0)
        for name, point in data["nodes"].items():
            self.node(name, self.leant(three(point)))
        for name, member in data["members"].items():
            if "only" in member:
                m.section(name, **data["sections"]["rod"])
                m.member(
                    name,
                    *name,
                    section=name,
                    material="m",
                    theory="truss",
                    only="tension",
                )
            else:
                self.chain(name, member)
        for name, hold in data["supports"].items():
            if isinstance(hold, dict):
                self.bearing(name, hold["only"])
            else:
                m.support(name, hold)
        for link in data.get("links", ()):
            a, [b] = link["leader"], link["nodes"]
            if "springs" in link:
                length = np.linalg.norm(self.points[b] - self.points[a])
                self.bar(a, b, link["springs"]["ux"] * length)
            else:
                self.stiff(a, b)
        for name, mass in data.get("masses", {}).items():
            centre = self.leant(three(data["nodes"][name]) + three(mass["offset"]))
            self.stiff(name, self.node("mass", centre))
            m.mass("mass", mass["mass"])
        for load in (load for load in data["loads"] if "case" not in load):
            if "strain" in load:
                heat = np.array([load["strain"], -load["curvature_z"]]) / 1.2e-5
                load = dict(
                    member=load["member"], temperature=heat[0], gradient_y=heat[1]
                )
            if "gravity" in load:  # a source of mass has no weight
                for name in self.stored:
                    m.load(
                        member=self.prisms[name], qy=self.stored[name] * load["gravity"]
                    )
            m.load(
                **load
                | ({"member": self.prisms[load["member"]]} if "member" in load else {})
            )

    def leant(self, point):
        return point + self.lean * point[1]

    def node(self, name, point):
        self.model.node(name, *point[: self.size])
        self.points[name] = point
        return name

    def prism(self, a, b, axes, section, **keys):
        """With its section turned as near to `axes` as it can be."""
        x = unit(self.points[b] - self.points[a])
        y = Rotation.align_vectors([x], [axes[0]])[0].apply(axes[1])
        own = upright(x, self.size == 3)
        roll = np.degrees(np.arctan2(y @ own[2], y @ own[1])) if self.size == 3 else 0
        self.model.section(f"{a} {b}", **section)
        self.model.member(f"{a} {b}", a, b, section=f"{a} {b}", roll=roll, **keys)
        return f"{a} {b}"

    def stiff(self, a, b):
        axes = upright(unit(self.points[b] - self.points[a]), self.size == 3)
        self.prism(a, b, axes, dict(A=10, Iz=0.1, Iy=0.1, J=0.1), material="link")

    def bar(self, a, b, EA, **keys):
        self.model.section(f"bar {a} {b}", EA=EA, rhoA=0)
        self.model.member(
            f"bar {a} {b}", a, b, section=f"bar {a} {b}", theory="truss", **keys
        )

    def bearing(self, name, sign):
        """A bar so long that it does not turn."""
        far = self.node("ground", self.points[name] - (1e4, 0, 0))
        self.model.support(far, "pinned")
        self.bar(
            far, name, 1e12, only="compression" if sign == "positive" else "tension"
        )

    def soft(self, a, b, axes, rates):
        soft = 1e-8 * (16 / self.count) ** 2  # so that extrapolation removes it too
        section = {key: 1e-2 * LINK for key in ("Iz", "Iy", "J")}
        laws = {"rz": ("Iz", E), "ry": ("Iy", E), "rx": ("J", G)}
        section |= {
            laws[f][0]: (k / laws[f][1] or soft) * LINK for f, k in rates.items()
        }
        # A link that is soft in torsion needs these, or it would buckle by itself.
        area, shear = (300, 100) if rates.get("rx") == 0 else (30, 1)
        keys = dict(material="link", theory="timoshenko")
        self.prism(a, b, axes, section | dict(A=area, Asy=shear, Asz=shear), **keys)

    def chain(self, name, member):
        tips = [
            three(self.data["nodes"][node]) + three(member.get(f"offset_{end}", [0]))
            for node, end in zip(name, ("start", "end"))
        ]
        line = centre_line(*tips, member, self.size == 3)

        def point(t):
            place, axes = line(t)
            place = self.leant(place)
            for fault in (f for f in self.faults if f.get("member") == name):
                shape = (
                    np.sin(np.pi * t) if fault["shape"] == "sine" else 4 * t * (1 - t)
                )
                place = place + shape * three([0, *np.ravel(fault["bow"])]) @ axes
            return place

        ends = []
        for t, node, end in zip((0, 1), name, ("start", "end")):
            if f"offset_{end}" in member:
                self.stiff(node, node := self.node(f"{name} tip {t}", point(t)))
            released = dict.fromkeys(member.get(f"release_{end}", ()), 0)
            if fields := released | member.get(f"spring_{end}", {}):
                inward = unit(point(abs(t - 1e-6)) - point(t))
                inner = self.node(f"{name} link {t}", point(t) + LINK * inward)
                self.soft(*[(node, inner), (inner, node)][t], line(t)[1], fields)
                node = inner
            ends.append(node)
        t = np.linspace(0, 1, self.count + 1)
        nodes = [
            ends[0],
            *(self.node(f"{name} {k:.3f}", point(k)) for k in t[1:-1]),
            ends[1],
        ]
        if "via" in member:
            if np.allclose(point(0.5), self.points["M"]):
                self.model.remove("node", nodes[self.count // 2])
                nodes[self.count // 2] = "M"
            else:  # a bow has taken the member away from its node
                self.stiff("M", nodes[self.count // 2])
        carried = member.get("added_mass", 0) + self.stored.get(name, 0)
        first = self.data["sections"][member["section"]]
        last = self.data["sections"][member.get("section_end", member["section"])]
        keys = dict(material="m", theory=member.get("theory", "bernoulli"))
        self.prisms[name] = []
        for a, b, middle in zip(nodes, nodes[1:], (t[1:] + t[:-1]) / 2):
            depth = 1 + middle * (last["A"] / first["A"] - 1)
            section = {k: v * depth ** POWERS[k] for k, v in first.items()}
            section["rhoA"] = 7.85 * section["A"] + carried
            self.prisms[name].append(self.prism(a, b, line(middle)[1], section, **keys))
        for k, node in enumerate(nodes if "bed" in member else []):
            near = [self.points[n] for n in nodes[max(k - 1, 0) : k + 2]]
            length = np.linalg.norm(np.diff(near, axis=0), axis=1).sum() / 2
            x = unit(point(t[k] + 1e-6) - point(t[k] - 1e-6))
            axes = Rotation.align_vectors([x], [line(t[k])[1][0]])[0].apply(
                line(t[k])[1]
            )
            self.model.spring(
                node,
                uy=member["bed"]["uy"] * length,
                axes=axes[:2, : self.size].tolist(),
            )
