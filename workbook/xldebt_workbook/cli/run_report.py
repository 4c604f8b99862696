"""The few lines that `xldebt run` prints of its results."""

from __future__ import annotations

from typing import Any

from xldebt import values


def _long_run_lines(summary: dict[str, Any], years: Any) -> list[str]:
    def shown(value: float | None, spec: str = ".6g") -> str:
        return "none" if value is None else format(value, spec)

    metrics = summary["metrics"]
    lines = [
        "In the long run, if the mix is kept for ever. Q is debt and I is interest, in the unit of the deficit.",
        f"Feedback Phi {metrics['phi']:.4f}, rollover theta1 {metrics['theta1']:.2%}, cost WAC {metrics['wac']:.3%}",
        f"Paper:     E(Q) {shown(metrics['eq'])}, E(I) {shown(metrics['ei'])}",
    ]
    if simulation := summary.get("simulation"):
        exact = summary["exact"]
        reason = f" ({exact['reasons']['eq']})" if exact["eq"] is None else ""
        lines += [
            f"Exact:     E(Q) {shown(exact['eq'])}, E(I) {shown(exact['ei'])}{reason}",
            f"Period {simulation['periods']}, medians: Q {simulation['median_q']:.6g}, I {simulation['median_i']:.6g}",
            f"Period {simulation['periods']}, means:   Q {simulation['mean_q']:.6g} +/- {simulation['se_q']:.2g}, "
            f"I {simulation['mean_i']:.6g} +/- {simulation['se_i']:.2g}",
        ]
        if (simulation["burn_in"] or 0) > values.number(years, "years"):
            lines.append(
                f"The horizon is short of the long run: mean debt needs about {simulation['burn_in']:,} years."
            )
    return lines


def report(summary: dict[str, Any], years: Any) -> str:
    """In ASCII, for any console. What follows from today's portfolio comes first."""
    lines = [
        f"{row['strategy']}: cost {row['cost']:.2%} of GDP a year, risk {row['risk']:.2%}, "
        f"surprise {row['surprise']:.2%}"
        for row in summary.get("comparison", {}).get("summary", ())
    ]
    for row in summary.get("comparison", {}).get("indicators", ()):
        if (row["time"], row["indicator"]) == ("horizon", "debt_to_gdp"):
            lines.append(f"Debt/GDP at the horizon, {row['strategy']}: {row['value']:.1%}")
    if (premium := summary.get("economy", {}).get("ten_year_premium")) is not None:
        lines.append(f"Term premium at 10 years: {1e4 * premium:.0f} basis points")
    if optimised := summary.get("optimise"):
        chosen = optimised["fresh"]["chosen"]
        gaps = (f"{key} {chosen[f'{key}_difference']:+.3%}" for key in ("cost", "risk"))
        lines.append(f"The chosen mix against the current one, in % of GDP: {', '.join(gaps)}")
    return "\n".join([*lines, *_long_run_lines(summary, years)])
