"""A scenario's stability in one line."""

import math

import xarray as xr

from scirs.analysis.stability import unstable_ranges
from scirs.figures.results import ScenarioResults

_WITHOUT_ROOTS = {
    "varies": "not covered by the linear theory, as a rate changes in time",
    "no_contacts": "nobody is infected, as there are no contacts",
    "all_vaccinated": "runs out of susceptible people, as the protection has no finite mean",
    "burns_out": "burns out, as nobody is born to replace the dead or the lastingly immune",
    "endless_illness": "spreads at any contact rate, as the illness has no finite mean",
    "endless_stay": "spreads, then fades as a power of time, as a stay has no finite mean",
    "unknown": "endemic, of unknown stability",
}


def stability_sentence(summary: xr.Dataset, waves: int = 0) -> str:
    """For example "damped, period 187; sustained above R0 = 11.42".

    `waves` is how many the scenario's curve shows. A large outbreak can make some that the linear
    theory, which is of small disturbances, does not know.
    """
    return "; ".join(filter(None, [_regime(summary, waves), _onset(summary)]))


def outlook(scenario: ScenarioResults) -> str | None:
    """The long run in plain words, where the theory is sure of it."""
    if (summary := scenario.stability) is None:
        return None
    regime = summary.attrs["regime"]
    if regime == "dies_out":
        return (
            "In the long run the disease dies out, as a case then infects "
            f"{summary.attrs['effective_R0']:.3g} others on average."
        )
    if regime == "burns_out" and not _sources(summary):
        return f"In the long run the disease {_WITHOUT_ROOTS[regime]}."
    if regime not in ("stable", "unstable"):
        return None
    level = f"Its endemic state has {scenario.amount(float(summary['endemic_infectious']))}"
    fate = "stable" if regime == "stable" else "unstable, so waves keep coming"
    return f"{level} infectious, and is {fate}."


def _regime(summary: xr.Dataset, waves: int) -> str:
    attrs = summary.attrs
    regime, effective = attrs["regime"], attrs.get("effective_R0", math.inf)
    if regime in _WITHOUT_ROOTS:
        return _WITHOUT_ROOTS[regime]
    if regime == "dies_out":
        same = math.isclose(effective, attrs.get("R0", math.nan))
        return f"dies out, as {'the effective ' * (not same)}R0 = {effective:.4g} is not above 1"
    if regime == "unstable":
        period = _period(float(summary["period"]))
        return f"unstable, sustained oscillation, period {period} while it is small"
    kept = f"kept up by the {_sources(summary)}, " if effective <= 1 else ""
    real, wave = float(summary["eigenvalue_real"]), float(summary["wave_real"])
    # Behind a real root, a wave shows only if it is about as slow, or lasts for some periods.
    if wave < 2 * real and float(summary["wave_imag"]) < -4 * wave:
        return f"{kept}stable, with at most brief waves"
    if math.isfinite(wave):
        slower = ", then a slower drift" if real > wave else ""
        tail = ", then a slower tail" if attrs["slow_tail"] or math.isnan(real) else slower
        return f"{kept}damped, period {_period(float(summary['wave_period']))}{tail}"
    if math.isnan(real):
        return f"{kept}stable, with no leading eigenvalue"
    if summary["eigenvalue_imag"]:
        return f"{kept}so strongly damped that a small wave is gone within half a period"
    calm = attrs["waves_known"] and waves <= 1
    tail = ", then a slower tail" if attrs["slow_tail"] else ""
    return f"{kept}{'settles without oscillating' if calm else 'stable'}{tail}"


def _sources(summary: xr.Dataset) -> str:
    return " and ".join(name for name in ("carriers", "imports") if summary.attrs.get(name))


def _period(period: float) -> str:
    return f"{period:,.0f}" if period >= 100 else f"{period:.3g}"


def _onset(summary: xr.Dataset) -> str:
    attrs = summary.attrs
    if "max_R0" not in attrs or not attrs["finite_means"]:
        return ""
    ranges = unstable_ranges(
        summary["hopf_R0"].values.tolist(), summary["hopf_destabilizing"].values.tolist()
    )
    without = f"without {_sources(summary)}, " if _sources(summary) else ""
    if not ranges:
        return f"{without}no Hopf point up to R0 = {attrs['max_R0']:g}"
    parts = [
        f"above R0 = {low:.4g}" if high == math.inf else f"for R0 between {low:.4g} and {high:.4g}"
        for low, high in ranges
    ]
    beyond = f" (searched up to {attrs['max_R0']:g})" * bool(attrs.get("R0", 0) > attrs["max_R0"])
    return f"{without}sustained {' and '.join(parts)}{beyond}"
