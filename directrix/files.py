"""Write files so that a failed or interrupted run leaves the old ones whole."""

import os
import secrets
import shutil
from collections.abc import Mapping
from pathlib import Path


def write_files(texts: Mapping[Path, str]) -> None:
    """Write every text beside its target first, then swap them all in."""
    staged: dict[Path, Path] = {}
    try:
        for path, text in texts.items():
            target = path.resolve()
            draft = target.with_name(f".{target.name}.{secrets.token_hex(4)}")
            staged[draft] = target
            try:
                draft.write_bytes(text.encode())
            except OSError as error:
                raise OSError(error.errno, error.strerror, str(path)) from None
            if target.exists():
                shutil.copymode(target, draft)
        for draft, target in staged.items():
            os.replace(draft, target)
    finally:
        for draft in staged:
            draft.unlink(missing_ok=True)
