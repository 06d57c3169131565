"""Read and write model files, as TOML or JSON."""

import json
import tomllib
from pathlib import Path
from typing import Any

from directrix.errors import ModelError
from directrix.files import write_files


def read(path: Path) -> Any:
    is_json = _is_json(path)
    try:
        text = path.read_bytes().decode("utf-8-sig")
        return (
            json.loads(text, object_pairs_hook=_unique)
            if is_json
            else tomllib.loads(text)
        )
    except OSError as error:
        raise ModelError(f"cannot read {path}: {error.strerror}") from None
    except (ValueError, RecursionError) as error:
        raise ModelError(
            f"{path} is not valid {path.suffix[1:].upper()}: {error}"
        ) from None


def write(data: dict[str, Any], path: Path) -> None:
    import tomli_w

    if _is_json(path):
        write_files({path: json.dumps(data, indent=1, ensure_ascii=False) + "\n"})
    else:
        write_files({path: tomli_w.dumps(data)})


def _is_json(path: Path) -> bool:
    if path.suffix.lower() not in (".toml", ".json"):
        raise ModelError(
            f"the name of a model file ends in .toml or .json, unlike {path}"
        )
    return path.suffix.lower() == ".json"


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    table: dict[str, Any] = {}
    for key, value in pairs:
        if key in table:
            raise ValueError(f"the key {key!r} stands twice in one table")
        table[key] = value
    return table
