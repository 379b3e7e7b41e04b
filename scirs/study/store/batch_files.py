"""Write a batch's runs as they come, and read any part of many batches as one ensemble."""

import contextlib
import functools
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np
import xarray as xr
from numpy.typing import NDArray

from scirs.formats.files import COMPRESSION, read_dataset, versions_text, whole, write_dataset
from scirs.model.errors import recorded_warnings
from scirs.model.results import ALL_COMPARTMENTS, provenance, variable_attrs
from scirs.model.seeds import check_seed
from scirs.study.store.batches import Batch, Rows

# Tiles serve both readers: one takes whole runs, the other a few times of every run.
_TILE_RUNS, _TILE_VALUES = 128, 2**14
#: The stays of this many runs, the first, are counted.
COUNTED_RUNS = 20
#: In this column of a table the rows lie end to end, each as long as the column `…_size` says.
_RAGGED = "run_series"


def pieces(manifest: str) -> list[tuple[dict[str, Any], range]]:
    """The settings and the realizations of each piece of a batch."""
    batch = Batch.from_manifest(manifest)
    return [(batch.settings[key], range(start, stop)) for key, start, stop in batch.pieces]


def in_chunks(
    simulate: Callable[..., xr.Dataset], given: dict, runs: range, length: int, threads: int
) -> Iterator[xr.Dataset]:
    """`runs` of this `length`, in chunks that are small in memory, yet keep each thread busy."""
    size = threads * max(1, 2**20 // length // threads)
    for first in runs[::size]:
        count = min(size, runs.stop - first)
        yield simulate(**given, first_realization=first, realizations=count, threads=threads)


def write_runs(path: Path, manifest: str, chunks: Iterable[xr.Dataset], population: int) -> None:
    """Store successive chunks of runs. Their curves become numbers of people, exactly."""
    ((_, runs),) = pieces(manifest)
    with whole(path) as temporary, netCDF4.Dataset(temporary, "w") as file:
        row = 0
        for chunk in chunks:
            if row == 0:
                _lay_out(file, chunk, runs, population)
                file.setncatts({"batch": manifest, "versions": versions_text()})
            rows = slice(row, row + chunk.sizes["realization"])
            for name, values in chunk.drop_vars("stay_count", errors="ignore").items():
                if "time" in values.dims:
                    values = values * (chunk["group_size"] if values.ndim > 2 else population)
                stored = file[str(name)]
                exact = values.values if stored.dtype.kind == "f" else np.rint(values.values)
                stored[rows] = exact.astype(stored.dtype)
            if "stay_count" in chunk:
                _store_stays(file, rows, chunk["stay_count"].values)
            row = rows.stop


def _lay_out(file: Any, chunk: xr.Dataset, runs: range, population: int) -> None:
    batched = {"realizations": len(runs), "first_realization": runs.start}
    file.setncatts(chunk.attrs | batched | {"population": population})
    for dim, labels in (("realization", np.array(runs)), ("time", chunk["time"].values)):
        file.createDimension(dim, len(labels))
        file.createVariable(dim, labels.dtype, dim, **COMPRESSION)[:] = labels
    file["time"].setncatts(variable_attrs("time"))
    file["realization"].standard_name = "realization"
    if "group" in chunk.dims:
        file.createDimension("group", chunk.sizes["group"])
        file.createVariable("group", str, "group")[:] = chunk["group"].values.astype(object)
    # Fewer runs to a tile where they are long, so that a row of tiles fits the chunk cache.
    times, exact = chunk.sizes["time"], "run_extinction_time" in chunk
    height = min(len(runs), max(1, min(_TILE_RUNS, 2**20 // times)))
    for name, values in chunk.drop_vars("stay_count", errors="ignore").items():
        if "time" not in values.dims:  # a summary of each run
            file.createVariable(name, float, values.dims, **COMPRESSION)
            continue
        # The largest value of a type is NetCDF's mark for missing data.
        kind = str(name).removeprefix("group_")
        dtype: Any = np.min_scalar_type(population * (times if "cumulative" in kind else 1) + 1)
        if exact and (kind not in ALL_COMPARTMENTS or values.ndim > 2):
            dtype = float if kind == "incidence" else np.int64  # which no step bounds
        tile = (
            (height, min(times, _TILE_VALUES // height))
            if values.ndim < 3
            else (1, *values.shape[1:])
        )
        variable = file.createVariable(name, dtype, values.dims, chunksizes=tile, **COMPRESSION)
        meaning = variable_attrs(kind)["long_name"].partition(", as a")[0]
        variable.setncatts({"long_name": meaning.replace("fraction", "number"), "units": "1"})


def _store_stays(file: Any, rows: slice, counts: NDArray) -> None:
    if "stay_count" not in file.variables:
        dimensions = {"counted_run": None, "stay": counts.shape[1], "duration": counts.shape[2]}
        for name, size in dimensions.items():
            file.createDimension(name, size)
        file.createVariable("stay_count", np.int64, tuple(dimensions), **COMPRESSION)
    file["stay_count"][rows] = counts


class StoredRuns:
    """The realizations in `rows`, in order, read from disk on demand."""

    def __init__(self, rows: Sequence[Sequence[Any]]) -> None:
        self.rows = [Rows(*part) for part in rows]
        self.count = sum(part.stop - part.start for part in self.rows)
        with _opened(self.rows[0].file) as file:
            self.time = file["time"][:]
            self.population = int(file.population)
            self.variables, self.by_group, self.summaries = (
                [
                    name
                    for name, v in file.variables.items()
                    if v.dimensions == ("realization", *dims)
                ]
                for dims in (["time"], ["group", "time"], [])
            )
            self.summaries.remove("realization")
            own = ("batch", "population", "first_realization", "title")
            self.attrs = {key: file.getncattr(key) for key in file.ncattrs() if key not in own}
        # Early batches hold a large seed as a number, which R would round.
        seed = provenance("", seed=check_seed(self.attrs["seed"]))["seed"]
        self.attrs |= {"realizations": self.count, "seed": seed}

    def read(self, variable: str, runs: slice, times: slice = slice(None)) -> NDArray:
        result, position = None, 0
        for part in self.rows:
            start = max(runs.start, position)
            stop = min(runs.stop, position + part.stop - part.start)
            if start < stop:
                with _opened(part.file) as file:
                    stored = file[variable]
                    stored.set_var_chunk_cache(size=2**20)  # no tile is read twice
                    shift = part.start - position
                    rows = slice(start + shift, stop + shift)
                    values = stored[(rows, ..., times) if stored.ndim > 1 else rows]
                if result is None:
                    result = np.empty((runs.stop - runs.start, *values.shape[1:]), values.dtype)
                result[start - runs.start : stop - runs.start] = values
            position += part.stop - part.start
        assert result is not None
        return result


@contextlib.contextmanager
def _opened(path: str) -> Iterator[Any]:
    with netCDF4.Dataset(path) as file:
        file.set_auto_mask(False)
        yield file


def write_table(path: Path, manifest: str, parts: Sequence[Mapping[str, NDArray]]) -> None:
    """Store a sweep's batch: a row for each realization of each of its pieces."""
    names = dict.fromkeys(name for part in parts for name in part)
    # Only a point whose equations were not solved lacks columns, and it has one row.
    columns = {name: np.concatenate([part.get(name, [np.nan]) for part in parts]) for name in names}
    variables = {
        name: (("row", "group" if name.startswith("group_") else "compartment")[: v.ndim], v)
        for name, v in columns.items()
    }
    if _RAGGED in columns:
        variables[_RAGGED] = ("sample",), columns[_RAGGED]
    attrs = provenance("A batch of a sweep", batch=manifest)
    write_dataset(path, xr.Dataset(variables, attrs=attrs))


def write_solutions(path: Path, manifest: str, solve: Callable[[dict], dict[str, Any]]) -> None:
    """Store a row for each point: what `solve` makes of its settings, and its `warnings`."""
    parts = []
    for settings, _ in pieces(manifest):
        with recorded_warnings() as warned:
            row = solve(settings)
        row.setdefault("warnings", " ".join(warned))
        parts.append({name: np.array([value]) for name, value in row.items()})
    write_table(path, manifest, parts)


class StoredTables:
    """The rows of sweeps' batches, which hold a summary of each run."""

    def __init__(self) -> None:
        # Neighbouring points share their files: the runs and the solutions, and their base's.
        self._columns = functools.lru_cache(maxsize=4)(_columns)

    def read(self, rows: Sequence[Sequence[Any]]) -> dict[str, NDArray]:
        parts = []
        for file, start, stop in rows:
            columns = self._columns(file)
            parts.append({name: column[start:stop] for name, column in columns.items()})
            if _RAGGED in columns:
                first, last = (columns[f"{_RAGGED}_size"][:row].sum() for row in (start, stop))
                parts[-1][_RAGGED] = columns[_RAGGED][first:last]
        shared = [name for name in parts[0] if all(name in part for part in parts)]
        return {
            name: np.concatenate([_widened(name, part[name]) for part in parts]) for name in shared
        }


def _columns(file: str) -> dict[str, NDArray]:
    return {str(name): column.values for name, column in read_dataset(file).items()}


def _widened(name: str, column: NDArray) -> NDArray:
    """Early batches hold only the four compartments that the papers' model has."""
    if column.ndim < 2 or name.startswith("group_"):
        return column
    return np.pad(column, [(0, 0), (0, len(ALL_COMPARTMENTS) - column.shape[1])])
