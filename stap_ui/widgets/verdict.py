"""The verdict on the page: its headline, its cards, its warnings and its sensitivity check."""

from collections.abc import Callable, Mapping

import streamlit as st

from stap_core.analysis import SensitivityCheck
from stap_core.judging import Assessment
from stap_ui.computations import DESIGNED, OWN, Shown
from stap_ui.session import figures, state
from stap_ui.text import plain_markdown
from stap_ui.widgets import coverage, display, fields
from stap_ui.wording import readings, speeds, verdict
from stap_ui.wording.sensitivity import rows


def headline(shown: Shown, job: str = coverage.JOB) -> Shown:
    """Returns the verdict that it has told, which speaks of the whole area once that is mapped."""
    box = st.container()
    if shown.verdict.has_area and shown.is_final:
        with display.section():
            shown = coverage.over_the_area(shown, job)
    with box:
        display.verdict_box(shown)
    return shown


def cards(shown: Shown) -> None:
    with st.container(horizontal=True, key=f"cards-{shown.is_final}", gap="xsmall"):
        for card in verdict.cards(shown):
            st.metric(
                card.label, card.value, help=card.meaning, border=True, height="stretch", delta_description=card.beside
            )


def warnings(shown: Shown) -> None:
    if found := verdict.warnings(shown):
        st.warning(plain_markdown(" ".join(found)))


def table(shown: Shown, others: Mapping[str, Assessment]) -> None:
    scenario, need, columns = shown.verdict.scenario, shown.verdict.requirement, {}
    for label, each in {**shown.assessments, **others}.items():
        figures_by_name = verdict.table_column(each.detection, need, shown.unit)
        columns[label] = {name: plain_markdown(value) for name, value in figures_by_name.items()}
        columns[label]["The requirement, at this place"] = (
            ":green[✓ met]" if each.detection.meets(need) else ":red[✗ missed]"
        )
    st.table(columns)
    st.caption(
        f"{verdict.meaning_of_seen(need)} {readings.detection_basis(scenario)} Speeds count up to "
        f"{speeds.speed(need.fastest_for(scenario), shown.unit)} each way, across ±{need.sector_for(scenario):.2g}°."
    )


def code_choice(shown: Shown) -> None:
    """Which waveform the pages use, where there is more than one that the user might want."""
    workspace, names = state.workspace(), {}
    if workspace.settings.goal == "mdv":
        found = shown.verdict
        if workspace.in_use == "designed" or (not found.uses_the_code and workspace.in_use != "plain"):
            names = {"recommended": "As recommended", "designed": "The code found"}
        elif workspace.in_use == "plain" or found.has_area:  # a code is recommended for the target's place alone
            names = {"recommended": "As recommended", "plain": f"Plain {found.baseline}"}
    if workspace.own_code is not None:
        names = (names or {"recommended": DESIGNED}) | {"own": OWN}
    if workspace.in_use in names:
        fields.choice("in_use", "In use", names, "The waveform on every page, in the report and in the exports.")


def check_rows(check: SensitivityCheck) -> None:
    marks = {True: ":gray[:material/check:]", False: ":orange[:material/warning:]"}
    found = sorted(rows(check, state.workspace().speed_unit), key=lambda row: row[0])
    st.markdown("  \n".join(f"{marks[holds]} {words}" for holds, words in found))


def when_checked(shown: Shown, show: Callable[[SensitivityCheck], None]) -> None:
    if shown.verdict.in_use.detection.is_trainable:
        display.afterwards("Testing it outside its scenario…", lambda: figures.compute_check(shown.verdict), show)
