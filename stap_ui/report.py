"""A result as one HTML page that needs no network."""

from importlib import resources

import jinja2
from plotly.offline import get_plotlyjs

from stap_core import Monitor, Result
from stap_core.analysis.detection import Requirement, required_sinr_db
from stap_core.analysis.reality import reality_check
from stap_core.result import Scored
from stap_core.scenario.whole import OVER_GROUND
from stap_ui import computations
from stap_ui.charts import code, doppler, reality, scene
from stap_ui.charts.base import PLOTLY_CONFIG, Chart
from stap_ui.computations import DESIGNED, OWN, Waveform
from stap_ui.formats.exports import to_snippet
from stap_ui.formats.quantities import show_quantity
from stap_ui.wording import readings
from stap_ui.wording.fields import describe, numeric_paths
from stap_ui.wording.reality import findings, summary


def render_report(scored: Scored, baseline: str) -> str:
    scenario = scored.scenario
    waveform = Waveform(DESIGNED if isinstance(scored, Result) else OWN, scored.waveform)
    pair = waveform, Waveform.classical(scenario, baseline)
    performances = computations.performance(scenario, pair, required_sinr_db(Requirement()), Monitor())
    check = reality_check(scenario, scored.waveform, baseline)
    charts = [
        doppler.doppler_chart("SINR against target speed", scenario, doppler.fixed_curves(performances), baseline),
        *reality.reality_charts(check, waveform.label),
        code.phase_chart(waveform),
        code.autocorrelation_chart(scenario, waveform),
        code.beampattern_chart(scenario, waveform),
        scene.ridge_chart(scenario),
    ]
    remarks: list[str | None] = [
        readings.missing_baseline(scenario, None) if baseline == "P4" else None,
        readings.coarse_patches(scenario),
    ]
    if isinstance(scored, Result):
        charts.append(code.convergence_chart(scored))
        remarks += [
            f"{readings.origin(scored)}.",
            readings.bound(scored),
            readings.band(scored),
            readings.sidelobe_limit(scored),
        ]
    else:
        remarks += scored.notes

    fields = [
        (describe(path).label, show_quantity(scenario.get(path), describe(path).unit))
        for path in [OVER_GROUND, *numeric_paths(scenario)]
    ]
    source = resources.files("stap_ui").joinpath("report.html").read_text(encoding="utf-8")
    template = jinja2.Environment(autoescape=True).from_string(source)
    return template.render(
        scored=scored,
        title=readings.scenario_title(scenario),
        gain=readings.gain(check.gain_db, baseline),
        remarks=list(filter(None, remarks)),
        summary=summary(check),
        findings=findings(check),
        fields=fields,
        charts=[(chart, _plot(chart)) for chart in charts],
        plotly=get_plotlyjs(),
        snippet=to_snippet(scored).decode(),
    )


def _plot(chart: Chart) -> str:
    # Streamlit replaces Plotly's default template with placeholders, so the report names its own.
    figure = chart.figure.update_layout(template="plotly_white")
    return figure.to_html(PLOTLY_CONFIG, include_plotlyjs=False, full_html=False)
