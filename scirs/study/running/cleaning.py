"""Find the stored runs that no study needs. In doubt, a run is needed."""

import os
import re
import shlex
from collections.abc import Iterator
from pathlib import Path

from scirs.settings.names import file_name
from scirs.settings.problems import StudyError
from scirs.study.plan.study import plan_study
from scirs.study.reading.load import load_study
from scirs.study.running.choice import Source, recorded_sources
from scirs.study.running.project import PAPERS, RESULTS
from scirs.study.store.ownership import was_written_here
from scirs.study.store.records import record_path
from scirs.study.store.unused import stored_runs

_SUFFIXES = (".yaml", ".yml", ".json")
#: How many folders down studies are sought. Those that have run here are known wherever they are.
_DEPTH = 3
_STUDY_KEY = re.compile(rb"""(^|[{,])\s*["']?(scenarios|figures)["']?\s*:""", re.I | re.M)


def unneeded_runs(study: Path | None) -> tuple[list[Path], list[str]]:
    """Those in the results of `study`, or in all results; and why some others are kept."""
    if study:
        own, named = Source(study), RESULTS / file_name(load_study(study).name)
        folders = [
            folder
            for folder in _folders()
            if folder == named or any(s.key == own.key for s in recorded_sources(folder))
        ]
    else:
        folders = _folders()
    stored = {run for folder in folders for run in stored_runs(folder)}
    if not stored:
        return [], []
    ran = [source for folder in _folders() for source in recorded_sources(folder)]
    files = [*filter(None, [study]), *_study_files(), *(source.path for source in ran), PAPERS]
    sources = {(s.key, *s.overrides.items()): s for s in [*map(Source, files), *ran]}
    # By their real paths, as two folders may be links to one.
    places = {folder.resolve() for folder in folders}
    needed: set[Path] = set()
    written = set(filter(was_written_here, folders))
    scenarios: set[Path] = set()
    kept = []
    users = {source.key for folder in folders for source in recorded_sources(folder)}
    for source in sources.values():
        try:
            checked = load_study(source.path, dict(source.overrides))
            if (folder := RESULTS / file_name(checked.name)).resolve() in places:
                needed |= {Path(path).resolve() for path in plan_study(checked).makers}
                written.add(folder)
                scenarios |= {folder / file_name(name) for name in checked.study.scenarios}
                if given := shlex.join(map("=".join, source.overrides.items())):
                    kept.append(f"the runs of {source.path} with --config {given}")
        except StudyError as error:
            is_near = source.key in users or source.path.parent == Path()
            if is_near or _may_use(source, places):
                raise StudyError(
                    f"{error}\nIt is not known which runs {source.path} needs, so none is "
                    "deleted. Mend that file, or move it out of this folder."
                ) from None
    # A scenario that was removed has left its logs. A copy that the user made has none.
    scenarios |= {folder / log.name for folder in written for log in folder.glob("logs/*/*/")}
    unneeded = {run for run in stored if run.resolve() not in needed}
    copies = {run for run in unneeded if run.parents[1] not in scenarios}
    for place in sorted({run.parents[1 if run.parents[2] in written else 2] for run in copies}):
        kept.append(f"{place}, which may be your own copy. If it is not, delete it yourself")
    return sorted(unneeded - copies), kept


def _may_use(faulty: Source, places: set[Path]) -> bool:
    try:
        return (folder := faulty.folder()) is not None and folder.resolve() in places
    except StudyError:
        return True


def delete_runs(runs: list[Path]) -> None:
    for run in runs:
        try:
            run.unlink(missing_ok=True)
            record_path(run.parents[2], run).unlink(missing_ok=True)
        except OSError as error:
            raise StudyError(f"{run}: cannot be deleted: {error.strerror}") from None
        for folder in run.parents[:2]:
            if folder.is_dir() and not folder.is_symlink() and not any(folder.iterdir()):
                folder.rmdir()


def _folders() -> list[Path]:
    return sorted(path for path in RESULTS.glob("*") if path.is_dir())


def _study_files() -> Iterator[Path]:
    """The files here and below that look like studies, even if they cannot be parsed."""
    for top, folders, files in os.walk("."):
        here = Path(top)
        is_last = len(here.parts) >= _DEPTH
        folders[:] = [
            name
            for name in sorted(folders)
            if not (is_last or name.startswith(".") or here / name == RESULTS)
            and not (here / name / "pyvenv.cfg").exists()
        ]
        for path in (here / name for name in sorted(files) if name.lower().endswith(_SUFFIXES)):
            if path.name.startswith(".") or not path.is_file():
                continue
            try:
                with path.open("rb") as file:
                    text = file.read(2**20).replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe")
            except OSError:
                text = b"scenarios:"  # in doubt
            if _STUDY_KEY.search(text.replace(b"\r", b"\n")):
                yield path
