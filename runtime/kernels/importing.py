"""Import a generated module and its compiled twin, and call a kernel of either."""

import hashlib
import importlib
import math
import re
import sys
import zlib
from collections.abc import Sequence
from functools import cache
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from types import ModuleType

import numpy as np
from numpy.typing import ArrayLike

from directrix import generated
from directrix.errors import ModelError
from directrix.runtime.numerics.arrays import Array
from directrix.runtime.numerics.backends import CALL, Twin, either
from directrix.runtime.numerics.threads import in_threads

BUILT_IN = Path(generated.__file__).parent
LONG = 80  # operations, from which backend="numba" compiles any kernel

Shape = tuple[int, ...]


class Twins:
    """The numpy module, and the numba module that was written with it."""

    def __init__(self, path: Path) -> None:
        self.path, self.numpy = path, _import(path)
        self._twin = path.with_name(f"{path.stem}_numba.py")
        self._text = _twin_text(self._twin)
        self._name = f"{self.numpy.__name__}.{zlib.crc32(self._text or b'')}"

    @property
    def numba(self) -> ModuleType:
        return _twin_of(self._twin, self._text)

    def run(
        self,
        kernel: str,
        arguments: Sequence[ArrayLike],
        sizes: Sequence[Shape],
        batch: Shape,
        shape: Shape,
        backend: str,
    ) -> Array:
        """batch + shape. Each argument broadcasts to the batch and its own size."""

        def plain() -> Array:
            with np.errstate(all="ignore"):  # callers name the cause of an infinity
                result = getattr(self.numpy, kernel)(*arguments)
            full = batch + shape
            return result if result.shape == full else np.broadcast_to(result, full)

        def compiled() -> Array:
            columns = []
            for argument, size in zip(arguments, sizes):
                column = np.empty(batch + size)
                column[...] = argument
                columns.append(column.reshape(rows, *size))
            out = np.empty((rows, *shape))
            in_threads(getattr(self.numba, f"{kernel}_batch"), *columns, out)
            return out.reshape(batch + shape)

        rows = math.prod(batch)
        price, once, each = _costs(self.numpy, kernel, tuple(sizes), shape)
        twin = Twin(f"{self._name}.{kernel}", self._twin, price)
        return either(backend, twin, once + rows * each, plain, compiled)

    def is_long(self, kernel: str) -> bool:
        return _operations(self.numpy, kernel) >= LONG


def _twin_text(path: Path) -> bytes | None:
    if path.parent == BUILT_IN or not path.exists():
        return None
    return path.read_bytes()


@cache
def _twin_of(path: Path, text: bytes | None) -> ModuleType:
    if not path.exists() or _twin_text(path) != text:
        raise ModelError(
            f"{path} is missing, or has changed since the model loaded its "
            "theory: generate it, then build the model again"
        )
    return _import(path, compiled=True)


@cache
def _operations(module: ModuleType, kernel: str) -> int:
    """As its docstring states. One that is solved in numbers states none."""
    found = re.search(r"(\d+)\s+operations", getattr(module, kernel).__doc__ or "")
    return int(found[1]) if found else 0


@cache
def _costs(
    module: ModuleType, kernel: str, sizes: tuple[Shape, ...], shape: Shape
) -> tuple[float, float, float]:
    """The work of compiling a kernel, and that which its twin saves on a call and on each row.

    numpy pays a call for each operation, and writes its result out of order. The twin
    pays for copies of the arguments, and for a call on each row.
    """
    operations, outputs = _operations(module, kernel), math.prod(shape)
    once = CALL * (operations + outputs / 5 - 2 * len(sizes) - 15)
    each = 0.7 * operations + 0.4 * outputs - 2 * sum(map(math.prod, sizes)) - 45
    price = 4e8 + 2e6 * operations
    return (price, once, each) if operations else (price, 0.0, 0.0)


def _import(path: Path, compiled: bool = False) -> ModuleType:
    """A user's module is known by its text, so a regenerated one is never stale."""
    if path.parent == BUILT_IN:
        return importlib.import_module(f"{generated.__name__}.{path.stem}")
    text = path.read_bytes()
    name = (
        f"directrix_{path.stem}_{hashlib.sha256(bytes(path) + text).hexdigest()[:16]}"
    )
    if name not in sys.modules:
        spec = spec_from_file_location(name, path)
        assert spec is not None
        module = module_from_spec(spec)
        try:
            exec(compile(text, path, "exec"), vars(module))
        except (SyntaxError, ValueError) as error:
            raise ModelError(
                f"{path} is damaged ({error}): generate it again"
            ) from None
        if compiled:
            _cache_apart(module, f"directrix_{hashlib.sha256(text).hexdigest()[:16]}")
        sys.modules[name] = module
    return sys.modules[name]


def _cache_apart(module: ModuleType, name: str) -> None:
    """Cache the kernels under a name that stays with them when their folder moves.

    numba imports a function's module by the name that it had when it was compiled. So
    that name comes from the text alone, and its files are kept apart from those of a
    plain import, under another name.
    """
    module.__name__ = name
    sys.modules.setdefault(name, module)
    for kernel in vars(module).values():
        if function := getattr(kernel, "py_func", None):
            function.__module__ = name
            function.__qualname__ = f"{name[-8:]}_{function.__name__}"
            kernel.enable_caching()
