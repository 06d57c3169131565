"""Plant each error of mutants.py in turn, and see the audit fail: `make mutation`.

An error is planted in memory, in the smallest theory that shows it, and the audit stops
at its first failed check. Arguments choose the mutants whose names hold them.
"""

import ast
import importlib
import sys
import warnings
from contextlib import ExitStack, contextmanager
from pathlib import Path
from unittest.mock import patch

import jinja2
from mutants import MUTANTS

from directrix.derive.audit.checklist import checks
from directrix.derive.audit.subject import subject_of
from directrix.derive.audit.wall_checks import wall_checks
from directrix.derive.codegen import emit, layout
from directrix.derive.derivation import derive
from directrix.derive.stages import wall_forms

ROOT = Path(__file__).parent.parent


def changed_source(mutant):
    text = (ROOT / mutant.file).read_text("utf-8")
    count = text.count(mutant.old)
    assert count == 1, f"{mutant.file} holds {mutant.old!r} {count} times, not once"
    return text, text.replace(mutant.old, mutant.new)


@contextmanager
def in_template(file, text):
    environment = emit._environment()
    own = jinja2.DictLoader({Path(file).name: text})
    loader = jinja2.ChoiceLoader([own, environment.loader])
    with patch.object(environment, "loader", loader):
        yield


def changed(before, after):
    pairs = zip(before.body, after.body, strict=True)
    [node] = [new for old, new in pairs if ast.dump(old) != ast.dump(new)]
    return node


@contextmanager
def in_module(file, before, after):
    """Run the changed definition, and put it wherever the old one was imported."""
    name = "directrix." + file.removesuffix(".py").replace("/", ".")
    module = importlib.import_module(name)
    node = changed(ast.parse(before), ast.parse(after))
    made = {}
    exec(compile(ast.Module([node], []), file, "exec"), vars(module), made)
    users = [m for key, m in sys.modules.items() if key.startswith("directrix.derive")]
    with ExitStack() as stack:
        for key, new in made.items():
            old = getattr(module, key)
            if isinstance(old, type):  # its instances keep their class
                [was] = [
                    n for n in ast.parse(before).body if getattr(n, "name", 0) == key
                ]
                method = changed(was, node).name
                stack.enter_context(patch.object(old, method, vars(new)[method]))
                continue
            for user in users:
                if vars(user).get(key) is old:
                    stack.enter_context(patch.object(user, key, new))
        yield


@contextmanager
def planted(mutant):
    before, after = changed_source(mutant)
    if mutant.file.endswith(".j2"):
        plant = in_template(mutant.file, after)
    else:
        plant = in_module(mutant.file, before, after)
    forget_layouts()
    try:
        with plant:
            yield
    finally:
        forget_layouts()


def forget_layouts():
    for function in vars(layout).values():
        if hasattr(function, "cache_clear"):
            function.cache_clear()


def checks_of(theory, closed_forms):
    if isinstance(theory, wall_forms.WallTheory):
        # No files, which would give any error away by being stale.
        kernels = {kernel.name: kernel for kernel in wall_forms.kernels(theory)}
        yield from wall_checks(theory, kernels, {})
    else:
        yield from checks(
            subject_of(derive(theory, budget=None if closed_forms else 0))
        )


def first_failure(theory, closed_forms):
    with warnings.catch_warnings(action="ignore"):  # wrong kernels may divide by zero
        return next((c for c in checks_of(theory, closed_forms) if not c.passed), None)


def caught(mutant):
    with planted(mutant):
        return first_failure(mutant.theory, mutant.closed_forms)


def main(words):
    chosen = [m for m in MUTANTS if not words or any(w in m.name for w in words)]
    missed = 0
    for mutant in chosen:
        check = caught(mutant)
        missed += check is None
        print(f"{mutant.name}: {check.name if check else 'MISSED'}", flush=True)
    for theory in {m.theory.name: m for m in chosen}.values():  # each is sound without
        if check := first_failure(theory.theory, theory.closed_forms):
            sys.exit(f"{theory.theory.name} fails with no error planted. {check}")
    print(f"{len(chosen) - missed} passed, {missed} failed")
    sys.exit(bool(missed))


if __name__ == "__main__":
    main(sys.argv[1:])
