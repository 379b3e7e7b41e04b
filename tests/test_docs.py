"""The examples in the docs run, and the docs name everything that users can write."""

import re
import shlex

import matplotlib
import pytest

import scirs
from scirs.cli import PROJECT
from scirs.study.schema.study import json_schema
from tests.studies import run_in_process
from tests.workflow.commands import SCIRS, call

PAGES = [
    page for folder in (".", "config", "docs") for page in sorted(PROJECT.glob(f"{folder}/*.md"))
]
BLOCK = re.compile(r"^```(python|yaml|console)\n(.*?)^```", re.M | re.S)


def text_of(page):
    return page.read_text(encoding="utf-8")


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", re.sub(BLOCK, "", text_of(page)), re.M)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize(
    "page", [p for p in PAGES if BLOCK.search(text_of(p))], ids=lambda page: page.name
)
def test_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    matplotlib.use("agg")
    namespace = {}
    for language, code in BLOCK.findall(text_of(page)):
        if language == "python":
            exec(compile(code, str(page), "exec"), namespace)
        elif language == "yaml":
            assert run_in_process(tmp_path, code).jobs["write_report"]
        else:
            for command in re.findall(r"^\$ scirs (.*)", code, re.M):
                assert call(tmp_path, *SCIRS, *shlex.split(command))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(PROJECT)))
def test_links_lead_somewhere(page):
    for link, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)", text_of(page)):
        target = page.parent / link if link else page
        assert target.exists(), link
        assert not anchor or anchor in anchors_of(target), f"{link}#{anchor}"


def test_every_key_of_a_study_is_documented():
    schema = json_schema()
    keys = {key for part in [schema, *schema["$defs"].values()] for key in part["properties"]}
    pages = text_of(PROJECT / "config/README.md") + text_of(PROJECT / "docs/fitting.md")
    pages += text_of(PROJECT / "docs/case-files.md") + text_of(PROJECT / "docs/contact-files.md")
    pages += text_of(PROJECT / "docs/forecasting.md")
    text = " ".join(re.findall(r"`([^`]+)`", re.sub(BLOCK, "", pages)))
    assert keys <= set(re.findall(r"\w+", text))


def test_every_public_name_is_in_the_reference():
    words = set(re.findall(r"\w+", text_of(PROJECT / "docs/reference.md")))
    assert {*scirs.__all__, *scirs.sir.__all__} <= words
    assert all(getattr(scirs, name) for name in scirs.__all__)
