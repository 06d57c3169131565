"""Models and results show themselves in a notebook. Nothing heavy is imported until they do."""

from typing import Any

from directrix.progress import watched
from directrix.runtime.numerics.tables import Displayed, Tabulated
from directrix.runtime.schema.builder import Builder, contents_of


@watched("displaying")
def _as_html(shown: Any) -> str:
    from directrix.runtime.output import page
    from directrix.runtime.stability.mode_shapes import Mode

    if isinstance(shown, Builder):
        return page.model_fragment(contents_of(shown))
    if isinstance(shown, Tabulated):
        return page.fragment(shown)
    if isinstance(shown, Mode):
        return page.mode_fragment(shown)
    return page.member_fragment(shown)


def register() -> None:
    for kind in (Builder, Displayed):
        kind._repr_html_ = _as_html  # type: ignore[union-attr]  # noqa: SLF001
