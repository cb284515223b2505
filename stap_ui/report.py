"""A workspace as one HTML page that needs no network. Its first two sheets are what a customer is handed."""

import datetime
from collections.abc import Mapping
from dataclasses import replace
from importlib import metadata, resources
from typing import NamedTuple

import jinja2
from plotly.graph_objects import Figure
from plotly.offline import get_plotlyjs

from stap_core import InputError, Result
from stap_core.analysis import sensitivity
from stap_core.basics import show_quantity
from stap_core.judging import Coverage, affordable_check, mapped
from stap_core.result import Scored
from stap_core.scenario import OVER_GROUND
from stap_ui.charts import code, scene
from stap_ui.charts.base import PLOTLY_CONFIG, Chart, Part
from stap_ui.charts.coverage import coverage_maps
from stap_ui.charts.design import sensitivity_charts
from stap_ui.charts.doppler import verdict_chart
from stap_ui.computations import DESIGNED, LabelledCode, Shown
from stap_ui.formats.exports import to_snippet
from stap_ui.formats.naming import titled
from stap_ui.formats.workspace import Workspace
from stap_ui.wording import coverage as area_words
from stap_ui.wording import readings, technical, verdict
from stap_ui.wording.fields import describe, field_title, numeric_paths
from stap_ui.wording.sensitivity import remarks, rows

_SHEET_WIDTH, _FIRST_SHEET_CHART_HEIGHT = 700, 330  # pixels, so that a chart prints as it shows
_MOST_JAMMERS_LISTED = 4


class Extras(NamedTuple):
    link: str
    coverage: Coverage | None  # if it is known already
    has_charts: bool
    parts: Mapping[str, Part]


def render_report(workspace: Workspace, scored: Scored, extras: Extras) -> str:
    """`scored` is the code that goes with it."""
    shown, scenario, need = Shown.of(workspace), workspace.scenario, workspace.requirement
    coverage = extras.coverage or (mapped(shown.verdict) if need.has_area and scenario.physical else None)
    shown = shown.over(coverage) if coverage else shown
    check, check_remarks = _checked(shown)
    parts = {"The code and its sensitivity": _charts(shown, scored, check)} if extras.has_charts else {}
    first_charts = coverage_maps(shown, coverage) if coverage else [verdict_chart(shown, {})]
    source = resources.files("stap_ui").joinpath("report.html").read_text(encoding="utf-8")
    return (
        jinja2.Environment(autoescape=True)
        .from_string(source)
        .render(
            title=titled(scenario, None, shown.unit).name,
            essentials=readings.essentials(scenario),
            date=datetime.date.today().isoformat(),
            version=metadata.version("stap-designer"),
            link=extras.link,
            headline=verdict.headline(shown),
            cards=verdict.cards(shown),
            conditions=verdict.conditions(shown),
            warnings=list(filter(None, [*verdict.warnings(shown), readings.coarse_patches(scenario)])),
            lines=[] if shown.is_by_sinr else area_words.requirement_lines(shown),
            meaning="" if shown.is_by_sinr else f"{verdict.meaning_of_seen(need)} {readings.detection_basis(scenario)}",
            first_charts=[
                (each, _plot(each, _SHEET_WIDTH // len(first_charts), _FIRST_SHEET_CHART_HEIGHT))
                for each in first_charts
            ],
            waveform=_about_the_waveform(workspace, shown, scored),
            budget=technical.budget_rows(shown.verdict) if scenario.physical else {},
            processor=technical.processor_rows(shown.verdict),
            check_rows=rows(check, shown.unit) if check else [],
            check_remarks=check_remarks,
            limits=technical.limits(scenario),
            fields=_assumptions(workspace),
            parts={
                name: (part, [(each, _plot(each, _SHEET_WIDTH)) for each in part.charts])
                for name, part in {**parts, **extras.parts}.items()
            },
            basis=f"For {titled(scenario, None, shown.unit).name}, with {shown.in_use.label} in use.",
            geometry=scored.geometry,
            snippet=to_snippet(scored, workspace).decode(),
            plotly=get_plotlyjs(),
        )
    )


def _checked(shown: Shown) -> tuple[sensitivity.SensitivityCheck | None, str]:
    try:
        check = affordable_check(shown.verdict)
    except InputError as error:
        return None, f"Left out. {error}."
    return check, remarks(check)


def _about_the_waveform(workspace: Workspace, shown: Shown, scored: Scored) -> str:
    parts: list[str | None] = [f"{readings.waveform_in_use(workspace, shown.verdict.uses_the_code)}."]
    parts.append(readings.missing_baseline(workspace.scenario, workspace.baseline))
    if isinstance(scored, Result) and shown.in_use.label == DESIGNED:
        parts += [readings.bound(scored), readings.band(scored), readings.sidelobe_limit(scored)]
    return " ".join(filter(None, parts))


def _assumptions(workspace: Workspace) -> list[tuple[str, str]]:
    scenario, fields = workspace.scenario, []
    for path in [OVER_GROUND, *numeric_paths(scenario)]:
        if not path.startswith("jammers.") or int(path.split(".")[1]) < _MOST_JAMMERS_LISTED:
            fields.append((describe(path).input_label, show_quantity(scenario.get(path), describe(path).unit, 5)))
    fields += technical.sizes(workspace).items()
    fields.append(("Jammers", str(len(scenario.jammers))))
    for name in ("tx_element", "rx_element") if scenario.physical else ():
        fields.append(
            (field_title(f"physical.{name}.steered"), "yes" if scenario.get(f"physical.{name}.steered") else "no")
        )
    return fields


def _charts(shown: Shown, scored: Scored, check: sensitivity.SensitivityCheck | None) -> Part:
    scenario, waveform = shown.verdict.scenario, shown.in_use
    charts = [
        replace(verdict_chart(shown, {}, 0.5), title="How well a target stands out, at every speed"),
        *(sensitivity_charts(check, waveform.label, shown.unit) if check else []),
        code.phase_chart(waveform),
        code.autocorrelation_chart(scenario, waveform),
        code.beampattern_chart(scenario, waveform, LabelledCode(shown.verdict.baseline, shown.verdict.plain.code)),
        scene.ridge_chart(scenario),
        *(code.convergence_charts(scored) if isinstance(scored, Result) else []),
    ]
    return Part(charts, "At the scenario's own place, behind the processor above.", tuple(verdict.warnings(shown)))


def _plot(chart: Chart, width: int, height: int | None = None) -> str:
    # Streamlit replaces Plotly's default template with placeholders, so the report names its own.
    figure = Figure(chart.figure).update_layout(template="plotly_white", width=width, font_size=11)
    if height is not None:
        figure.update_layout(height=height, legend_font_size=9)
    return figure.to_html(PLOTLY_CONFIG, include_plotlyjs=False, full_html=False)
