"""Jinja2 templates. They lay out text and do no algebra."""

from importlib.resources import files

import jinja2


def new_environment(*, autoescape: bool) -> jinja2.Environment:
    folder = files(__name__)
    return jinja2.Environment(
        loader=jinja2.FunctionLoader(lambda name: (folder / name).read_text("utf-8")),
        undefined=jinja2.StrictUndefined,
        autoescape=autoescape,
        trim_blocks=True,
        lstrip_blocks=True,
    )
