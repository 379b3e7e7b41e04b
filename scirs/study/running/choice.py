"""Which study a run is about, and which other studies share its folder of results."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import yaml

from scirs.formats.files import write_text
from scirs.settings.names import digest, file_name
from scirs.settings.problems import StudyError
from scirs.spelling import fold
from scirs.study.reading.document import read_document
from scirs.study.running.project import PAPERS, RESULTS, STUDY_VARIABLE
from scirs.study.store.users import read_users

_OVERRIDABLE = ("name", "seed")


@dataclass
class Source:
    """A study file, and the values that the command line gave in place of its own."""

    path: Path
    overrides: dict[str, str] = field(default_factory=dict)

    @property
    def key(self) -> str:
        """How the results remember it. The papers' file moves with the installation."""
        return "" if self.path.resolve() == PAPERS.resolve() else os.path.relpath(self.path)

    def folder(self) -> Path | None:
        """Where its results go, even if it has faults; None if it is no study.

        Raises a StudyError if it cannot be parsed.
        """
        data = read_document(self.path).data
        top = {fold(str(key)): v for key, v in data.items()} if isinstance(data, dict) else {}
        if top.keys().isdisjoint(["scenarios", "figures"]):
            return None
        name = self.overrides.get("name") or top.get("name") or self.path.stem
        return RESULTS / file_name(str(name))


@dataclass
class Invocation:
    """What Snakemake was told."""

    config: Mapping[str, Any]
    #: The name under which another workflow uses this one, if one does.
    module: str = ""
    #: From --configfile, and from `configfile:` directives.
    given_files: Sequence[Path] = ()
    loaded_files: Sequence[str | Path] = ()
    #: From --config: as it was typed, and as Snakemake read it.
    assignments: Sequence[str] = ()
    assigned: Mapping[str, Any] = field(default_factory=dict)
    #: A cluster's job is not the main process.
    is_main: bool = True
    is_dry: bool = False


def choose_study(told: Invocation) -> Source:
    """The study's file.

    `config` will not do: it has lost its lines, its repeated keys, and the 0 of a name like 1.10.
    """
    from scirs.study.schema.study import Study  # here, as a cluster's jobs need no schema

    typed = {key: _unquoted(text) for key, _, text in (a.partition("=") for a in told.assignments)}
    loaded = list(map(Path, told.loaded_files))
    overrides = {key: text for key, text in typed.items() if key in _OVERRIDABLE}
    if told.module or loaded:
        # --config speaks to the user's workflow. Ours is only what that hands on, and a study has.
        handed_on = {key for key, value in told.assigned.items() if told.config.get(key) == value}
        overrides = {key: text for key, text in overrides.items() if key in handed_on}
    elif unknown := typed.keys() - overrides.keys():
        raise StudyError(f"--config can set name and seed, but not {', '.join(sorted(unknown))}")
    if empty := [key for key, text in overrides.items() if not text]:
        raise StudyError(f"--config {empty[0]}= has no value")
    files = [Path(os.path.relpath(path)) for path in told.given_files]
    if named := os.environ.get(STUDY_VARIABLE):
        files.append(Path(named))
    if len(files) > 1 and (named or not told.module):
        raise StudyError("Give one study file; studies are not merged.")
    apart = overrides.keys() | (typed.keys() - Study.model_fields.keys())
    own = {key: value for key, value in told.config.items() if key not in apart}
    if not (files or own):
        if loaded:
            raise StudyError("The module has no study. Add `config: config` to its definition.")
        return Source(PAPERS, overrides)
    if named or not (told.module or loaded):
        return Source(files[0], overrides)
    for path in [*files, *loaded]:
        content = yaml.safe_load(path.read_bytes()) or {}
        is_whole = content.keys() - overrides.keys() == own.keys()
        if is_whole and all(content[key] == value for key, value in own.items()):
            return Source(path, overrides)
    if files and own.keys().isdisjoint(["scenarios", "figures"]):
        return Source(files[0], overrides)
    # Its study is a part of its config, or was changed there. Data files are sought beside it.
    text = yaml.safe_dump({"name": "study", **_plain(own)}, sort_keys=False, allow_unicode=True)
    beside = [*loaded, *files, Path("here")][0].parent
    write_text(path := beside / f".scirs-{digest(str(own.get('name')))[:8]}.yaml", text)
    return Source(path, overrides)


def _plain(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _plain(inner) for key, inner in value.items()}
    return [_plain(inner) for inner in value] if isinstance(value, list | tuple) else value


def _unquoted(text: str) -> str:
    is_quoted = len(text) > 1 and text[0] == text[-1] and text[0] in "'\""
    return text[1:-1] if is_quoted else text


def recorded_sources(folder: Path) -> list[Source]:
    """The study files that have run into `folder`, and still exist."""
    users = read_users(folder).items()
    sources = [Source(Path(key) if key else PAPERS, overrides) for key, overrides in users]
    return [source for source in sources if source.path.is_file()]


def namesakes(source: Source, folder: Path) -> list[Source]:
    """The other study files whose results go to `folder`."""
    found = []
    for other in recorded_sources(folder):
        try:
            if other.key != source.key and Source(other.path).folder() == folder:
                found.append(other)
        except StudyError:
            found.append(other)
    return found
