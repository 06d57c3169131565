"""Write files so that a failed or interrupted run leaves the old ones whole."""

import errno
import os
import secrets
import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path


def write_files(texts: Mapping[Path, str]) -> None:
    """Write every text beside its target first, then swap them all in, or none."""
    drafts: dict[Path, Path] = {}
    streams = {}
    try:
        for path, text in texts.items():
            with _naming(path):
                if path.is_dir():
                    raise OSError(errno.EISDIR, os.strerror(errno.EISDIR))
                if path.exists() and not path.is_file():  # a pipe must stay a pipe
                    streams[path] = text.encode()
                    continue
                target = Path(os.path.realpath(path))
                draft = drafts.setdefault(target, _beside(target))
                with draft.open("wb") as file:
                    file.write(text.encode())
                    file.flush()
                    os.fsync(file.fileno())
                if target.exists():
                    shutil.copymode(target, draft)
        for path, content in streams.items():
            path.write_bytes(content)
        _swap(drafts)
    finally:
        for draft in drafts.values():
            draft.unlink(missing_ok=True)


def _swap(drafts: dict[Path, Path]) -> None:
    """Each swap is atomic. If one fails, those before it are undone."""
    copies = {t: _beside(t) for t in drafts if t.exists() and len(drafts) > 1}
    try:
        for target, copy in copies.items():
            with _naming(target):
                shutil.copy2(target, copy)
        for target, draft in drafts.items():
            with _naming(target):
                os.replace(draft, target)
    except BaseException:
        for target, draft in drafts.items():
            if len(drafts) > 1 and not draft.exists():
                if target in copies:
                    os.replace(copies.pop(target), target)
                else:
                    target.unlink(missing_ok=True)
        raise
    finally:
        for copy in copies.values():
            copy.unlink(missing_ok=True)


def _beside(target: Path) -> Path:
    return target.with_name(f".{target.name[:40]}.{secrets.token_hex(8)}")


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    """An error names the file that was asked for, not its draft."""
    try:
        yield
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
