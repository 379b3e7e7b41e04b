"""What a task's first call pays for, done beforehand by a spare worker, or once for all workers."""

import io
from importlib import import_module

EQUATIONS, DRAWING = f"{__name__}:equations", f"{__name__}:drawing"
#: The function that prepares a worker for each module of tasks.
REHEARSALS = {"scirs.study.tasks.equations": EQUATIONS, "scirs.study.tasks.drawing": DRAWING}


def equations() -> None:
    """Compile the kernels, or load them."""
    from scirs.equations import integrate
    from scirs.model import Disease, Exponential, Fixed, Gamma

    disease = Disease(Gamma(5, 2), Fixed(10), Exponential(35))
    integrate(disease, R0=2, initial_infectious=0.01, horizon=50)


def drawing() -> None:
    """Load the fonts, the parser of formulas, and what the report needs after the figures."""
    from scirs.plots.style import new_figure, save, styled

    import_module("scirs.figures.scenarios.drawing")
    import_module("scirs.study.tasks.report")
    figure = styled(new_figure)(1, 1)
    styled(figure.text)(0, 0, "$R_0$")
    for kind in ("png", "pdf"):
        save(figure, io.BytesIO(), kind)  # type: ignore[arg-type]
