"""What the layers may know. `make imports` checks the order of their imports."""

import ast
import subprocess
import sys

from helpers import ROOT

from directrix.runtime.kernels.library import Library


def imports(folder):
    found = set()
    for path in (ROOT / folder).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import):
                found |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                found |= {f"{node.module}.{alias.name}" for alias in node.names}
    return found


def test_generated_code_needs_only_numpy_and_numba():
    roots = {name.partition(".")[0] for name in imports("generated")} - {"None"}
    outside = {name for name in roots if not name.startswith("span_")}
    assert outside - sys.stdlib_module_names == {"numpy", "numba"}


def spoken(names):
    return [
        (path.name, node.value)
        for path in (ROOT / "runtime").rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.Constant) and node.value in names
    ]


def test_the_runtime_knows_no_theory_by_name():
    names = {theory.name for theory in Library()}
    assert spoken(names) == [("entries.py", "bernoulli")]  # the default of a member


def test_the_runtime_knows_no_family_of_shapes_by_name():
    families = Library().get("folded", space=True).families.values()
    names = {name for family in families for name in family}
    assert names == {"warp", "bimoment", "distortion", "f_distortion"}
    assert {file for file, _ in spoken(names)} == {
        "upgrade.py"
    }  # format 1 has no roles


def test_solving_a_small_model_imports_no_algebra_and_no_compiler():
    script = (
        "import sys, directrix.cli, directrix as dx;"
        "dx.load(sys.argv[1]).solve().to_dict();"
        "print(*{'sympy', 'jinja2', 'numba', 'black', 'matplotlib'} & set(sys.modules))"
    )
    command = [sys.executable, "-c", script, ROOT / "examples" / "portal_frame.toml"]
    assert subprocess.check_output(command, text=True).strip() == ""
