"""The files under templates/, as text and as jinja2 templates."""

from __future__ import annotations

import marshal
from functools import cache
from typing import TYPE_CHECKING

from fpc.targets.stored import TEMPLATES, stored

if TYPE_CHECKING:
    from jinja2 import Environment, Template


def read(name: str) -> str:
    return (TEMPLATES / name).read_text(encoding="utf-8")


def render(template: str, /, **values: object) -> str:
    return _template(template).render(values)


@cache
def _template(name: str) -> Template:
    from jinja2 import Template, __version__

    environment, code = _environment(), marshal.loads(_bytecode(name, __version__))
    return Template.from_code(environment, code, environment.make_globals(None))


@stored
def _bytecode(name: str, jinja_version: str) -> bytes:
    return marshal.dumps(_environment().compile(read(name), name, str(TEMPLATES / name)))


@cache
def _environment() -> Environment:
    from jinja2 import Environment, FileSystemLoader, StrictUndefined

    environment = Environment(
        loader=FileSystemLoader(TEMPLATES),
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters |= {"quoted": '"{}"'.format, "suffixed": "{}{}".format}
    return environment
