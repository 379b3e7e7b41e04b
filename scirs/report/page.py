"""Assemble the report: one HTML file that needs nothing else."""

import base64
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import jinja2

from scirs.report.content import EMBEDDED, Report


def render(study: Mapping[str, Any], report: Report, versions: Mapping[str, str]) -> str:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters.update(
        base64=lambda data: base64.b64encode(data).decode(), parameter_rows=_parameter_rows
    )
    page = environment.get_template("page.html")
    return page.render(study=study, report=report, embedded=EMBEDDED, versions=versions)


def _parameter_rows(parameters: Mapping[str, Any]) -> list[tuple[str, str]]:
    """A row for each key, and for each stay of a disease."""
    flat = {**parameters.get("disease", {}), **parameters}
    if "by_group" in flat:
        flat["disease by group"] = flat.pop("by_group")
    return [(key, _inline(value)) for key, value in flat.items() if key != "disease"]


def _inline(value: Any, depth: int = 0) -> str:
    if isinstance(value, dict):
        text = ", ".join(f"{key}: {_inline(item, depth + 1)}" for key, item in value.items())
        return f"{{{text}}}" if depth else text
    if isinstance(value, list):
        items = [_inline(item, depth + 1) for item in value[:30]]
        return f"[{', '.join(items)}{', …' if len(value) > 30 else ''}]"
    return f"{value:.10g}" if isinstance(value, float) else str(value)
