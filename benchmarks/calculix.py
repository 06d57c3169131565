"""A member of walls as S8R shells in CalculiX, from the data of its model."""

import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

Data = dict[str, Any]


class ShellModel:
    """One member along X, with line loads on its named points and pressure on its walls.

    An end is free, "fixed", or held in its plane by any other support.
    """

    def __init__(self, data: Data, across: int, along: int) -> None:
        self.data, (self.section,) = data, data["sections"].values()
        self.length, self.along = max(p[0] for p in data["nodes"].values()), along
        self.places = [np.array(p, float) for p in self.section["points"].values()]
        names, self.strips = list(self.section["points"]), []
        widest = np.ptp(self.places, axis=0).max()
        for wall in self.section["walls"]:
            for ends in zip(wall["points"], wall["points"][1:]):
                a, b = map(names.index, ends)
                width = np.linalg.norm(self.places[b] - self.places[a])
                count = 2 * max(2, round(across * width / widest))
                inner = np.linspace(self.places[a], self.places[b], count + 1)[1:-1]
                chain = [a, *range(len(self.places), len(self.places) + count - 1), b]
                self.places += list(inner)
                self.strips.append((chain, wall))
        (member,) = data["members"].values()
        self.ends = [data["supports"].get(node) for node in member["nodes"]]
        self.diaphragms = member.get("diaphragms", [])
        steps = np.linspace(0, 1, along + 1)
        if self.ends[0] == "fixed":  # finer toward each clamp
            both = (steps + np.sin(np.pi * steps / 2) ** 2) / 2
            steps = both if self.ends[1] == "fixed" else steps**1.5
        edges = self.length * steps
        for s in self.diaphragms:
            edges[np.abs(edges - s).argmin()] = s
        self.x = np.interp(np.arange(2 * along + 1) / 2, np.arange(along + 1), edges)

    def node(self, place: int, station: int) -> int:
        return 1 + station * len(self.places) + place

    def station(self, s: float) -> int:
        return int(np.abs(self.x - s).argmin())

    def tip(self) -> np.ndarray:
        """(named points, 3): their displacements at the far end."""
        return self.displacements()[-1]

    def displacements(self) -> np.ndarray:
        """(stations, named points, 3), at the distances `x`."""
        lines = ["*STATIC", *self._loads(), "*NODE PRINT,NSET=NAMED", "U"]
        rows = [line.split() for line in self._run(lines).splitlines()]
        found = np.array([row[1:] for row in rows if len(row) == 4], float)
        return found.reshape(len(self.x), -1, 3)

    def buckling_factor(self) -> float:
        """CalculiX finds the factors nearest to 1, so the loads should be below critical."""
        lines = self._run(["*BUCKLE", "4,1e-4", *self._loads()]).splitlines()
        rows = [line.split() for line in lines]
        return min(
            f for r in rows if len(r) == 2 and r[0].isdigit() and (f := float(r[1])) > 0
        )

    def _run(self, step: list[str]) -> str:
        with tempfile.TemporaryDirectory() as folder:
            deck = [*self._mesh(), *self._materials(), "*STEP", *step, "*END STEP", ""]
            Path(folder, "job.inp").write_text("\n".join(deck))
            subprocess.run(["ccx", "job"], cwd=folder, capture_output=True, check=True)
            return Path(folder, "job.dat").read_text()

    def _mesh(self) -> Iterator[str]:
        yield "*NODE"
        for j, x in enumerate(self.x):
            for i, (y, z) in enumerate(self.places):
                yield f"{self.node(i, j)},{x:.10g},{y:.10g},{z:.10g}"
        number, order = 0, list(zip((0, 0, 2, 2, 0, 1, 2, 1), (0, 2, 2, 0, 1, 2, 1, 0)))
        for k, (chain, _) in enumerate(self.strips):
            yield f"*ELEMENT,TYPE=S8R,ELSET=W{k}"
            for i in range(0, len(chain) - 1, 2):
                for j in range(0, 2 * self.along, 2):
                    nodes = (self.node(chain[i + a], j + b) for a, b in order)
                    yield ",".join(map(str, (number := number + 1, *nodes)))
        yield "*NSET,NSET=NAMED"
        for j, i in np.ndindex(len(self.x), len(self.section["points"])):
            yield str(self.node(i, j))
        yield from self._supports()

    def _supports(self) -> Iterator[str]:
        every = range(len(self.places))
        yield "*BOUNDARY"
        for j, hold in zip((0, 2 * self.along), self.ends):
            fields = "1,6" if hold == "fixed" else "2,3"
            yield from (f"{self.node(i, j)},{fields}" for i in every if hold)
        if "fixed" not in self.ends:
            yield f"{self.node(0, self.along)},1,1"
        # A diaphragm moves as its two points that lie farthest apart in y.
        y, z = np.transpose(self.places)
        low, high = y.argmin(), y.argmax()
        for j in map(self.station, self.diaphragms):
            yield "*EQUATION"
            for i, field in np.ndindex(len(y), 2):
                if i != low and (i, field) != (high, 1):
                    arm = (z[low] - z[i], y[i] - y[low])[field] / (y[high] - y[low])
                    terms = {
                        (i, field + 2): 1.0,
                        (low, field + 2): -1.0,
                        (high, 3): -arm,
                    }
                    terms[low, 3] = terms.get((low, 3), 0) + arm
                    yield str(len(terms))
                    yield ",".join(
                        f"{self.node(k, j)},{f},{v:.9f}" for (k, f), v in terms.items()
                    )

    def _materials(self) -> Iterator[str]:
        for name, m in self.data["materials"].items():
            yield f"*MATERIAL,NAME={name}"
            if "E" in m:
                yield f"*ELASTIC\n{m['E']},{m['nu']}"
            else:
                E2, nu, G = m["E2"], m["nu12"], m["G12"]
                yield "*ELASTIC,TYPE=ENGINEERING CONSTANTS"
                yield f"{m['E1']},{E2},{E2},{nu},{nu},{E2 / 2 / m['G23'] - 1:.6g},{G},{G}"
                yield f"{m['G23']}"
            yield f"*DENSITY\n{m['density']}"
        for k, (chain, wall) in enumerate(self.strips):
            if "t" in wall:
                yield f"*SHELL SECTION,ELSET=W{k},MATERIAL={wall['material']}\n{wall['t']}"
                continue
            stack = self.data["laminates"][wall["laminate"]]
            way = np.append(0, self.places[chain[1]] - self.places[chain[0]])
            for i, angle in enumerate(np.radians(stack["angles"])):
                turn = [[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]]
                axes = turn @ np.array([[1, 0, 0], way / np.linalg.norm(way)])
                yield f"*ORIENTATION,NAME=P{k}_{i}"
                yield ",".join(f"{v:.9f}" for v in axes.ravel())
            yield f"*SHELL SECTION,ELSET=W{k},COMPOSITE"
            for i in range(len(stack["angles"])):
                yield f"{stack['t']},,{stack['material']},P{k}_{i}"

    def _loads(self) -> Iterator[str]:
        sizes, shares = np.diff(self.x[::2]), np.zeros(len(self.x))
        for k, weight in enumerate((1 / 6, 2 / 3, 1 / 6)):
            shares[k : len(shares) - 2 + k : 2] += weight * sizes
        names = list(self.section["points"])
        for load in self.data["loads"]:
            if "pressure" in load:
                ends = [*map(names.index, load["wall"])]
                k = [[c[0], c[-1]] for c, _ in self.strips].index(ends)
                # Its elements face along x × s, and CalculiX pushes a shell that way.
                yield f"*DLOAD\nW{k},P,{load['pressure']}"
                continue
            yield "*CLOAD"
            place = list(self.section["points"].values()).index(load["point"])
            for field, key in enumerate(("qx", "qy", "qz"), 1):
                for j, share in enumerate(shares if key in load else ()):
                    yield f"{self.node(place, j)},{field},{load[key] * share:.10g}"
