"""All that we use of numba beyond `numba.extending`, each with the reason. No other file may.

If one of these moves, importing this file fails and names it. The cache only saves time, so if
numba changes under it, a warning says so and the kernels are compiled each time.
"""

import contextlib
import hashlib
import pickle
import uuid
import warnings
from importlib import import_module
from operator import attrgetter
from pathlib import Path
from typing import Any

import numba


def _inside(module: str, name: str) -> Any:
    try:
        return attrgetter(name)(import_module(f"numba.core.{module}"))
    except (ImportError, AttributeError):
        raise ImportError(_moved(f"numba.core.{module}.{name} is gone")) from None


def _moved(what: str) -> str:
    return f"scirs does not fit numba {numba.__version__} ({what}): install an earlier numba"


#: Compilations can only be watched through this module, which numba's developer manual describes.
Listener, listen = _inside("event", "Listener"), _inside("event", "register")

#: Options of `njit` that numba does not document: no counting of references, whose atomic
#: operations cost more than our inner loops, and no wrappers, which are slow to compile.
for _option in ("_nrt", "no_cpython_wrapper", "no_cfunc_wrapper"):
    _inside("cpu", f"CPUTargetOptions.{_option}")

cast = _inside("base", "BaseContext.cast")


def address(context: Any, builder: Any, kind: Any, array: Any, indices: list[Any]) -> Any:
    """A pointer to an element. The public way, a view of the array, is far slower to compile."""
    assert kind.layout == "C"
    model, place = context.data_model_manager[kind], indices[0]
    for axis, index in enumerate(indices[1:], 1):
        size = builder.extract_value(array, [model.get_field_position("shape"), axis])
        place = builder.add(builder.mul(place, size), index)
    return builder.gep(model.get(builder, array, "data"), [place])


class SharedCache:
    """A kernel's compiled code: one file for each signature and processor, written atomically.

    numba's own cache misses a change to a function that a kernel calls in another file. It numbers
    its files through an index, so two processes that compile for different processors at once can
    swap their code. And it fails where it cannot write. There is no public way to replace it.
    """

    def __init__(self, dispatcher: Any, folder: Path) -> None:
        self._function, self._folder = dispatcher.py_func, folder
        with _watched():
            self._no_cache, dispatcher._cache = dispatcher._cache, self

    def __getattr__(self, name: str) -> Any:
        return getattr(object.__getattribute__(self, "_no_cache"), name)

    def _path(self, signature: Any, codegen: Any) -> Path:
        cells = [cell.cell_contents for cell in self._function.__closure__ or ()]
        identity = (signature, codegen.magic_tuple(), self._function.__qualname__, cells)
        key = hashlib.sha256(repr(identity).encode()).hexdigest()[:16]
        return self._folder / f"{self._function.__module__}.{self._function.__name__}.{key}.nbc"

    def load_overload(self, *arguments: Any, **_: Any) -> Any:
        with _watched():
            signature, context = arguments
            # All that our machine code calls. To load the rest of the compiler takes 0.3 s.
            _inside("runtime", "rtsys.initialize")(context)
            stored = self._path(signature, context.codegen()).read_bytes()
            # Damaged machine code would crash, or worse, run.
            if hashlib.sha256(stored[32:]).digest() == stored[:32]:
                rebuild = _inside("compiler", "CompileResult._rebuild")
                return rebuild(context, *pickle.loads(stored[32:]))
        return None

    def save_overload(self, *arguments: Any, **_: Any) -> None:
        draft = self._folder / f"{uuid.uuid4().hex}.tmp"
        with _watched():
            signature, compiled = arguments
            if compiled.library.has_dynamic_globals:  # addresses that hold in this process only
                return
            stored = _inside("serialize", "dumps")(compiled._reduce())
            self._folder.mkdir(parents=True, exist_ok=True)
            try:
                draft.write_bytes(hashlib.sha256(stored).digest() + stored)
                draft.replace(self._path(signature, compiled.codegen))
            finally:
                draft.unlink(missing_ok=True)


@contextlib.contextmanager
def _watched() -> Any:
    try:
        yield
    except OSError:  # an absent file, or a read-only or full disk, only costs a compilation
        pass
    except Exception as error:
        message = _moved(f"{error}, so compiled code cannot be kept")
        warnings.warn(message, RuntimeWarning, stacklevel=1)
