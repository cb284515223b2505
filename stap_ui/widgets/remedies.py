"""Buttons that design against a weakness, and what came of the last one."""

import streamlit as st

from stap_core.analysis import SensitivityCheck
from stap_ui.formats import editing
from stap_ui.formats.workspace import Remedy
from stap_ui.session import state
from stap_ui.text import plain_markdown
from stap_ui.wording.sensitivity import Finding, effect, findings, measured_db


def offer(check: SensitivityCheck) -> None:
    with st.container(horizontal=True, gap="xsmall"):
        for finding in filter(_is_untried, findings(check)):
            st.button(
                finding.remedy, help=finding.detail, icon=":material/build:", on_click=_apply, args=(finding, check)
            )


def show_effect(check: SensitivityCheck) -> None:
    if (remedy := state.workspace().remedy) is not None:
        has_helped, words = effect(remedy, check)
        (st.success if has_helped else st.warning)(plain_markdown(f"{words} Back undoes it."))


def _is_untried(finding: Finding) -> bool:
    """A band that is already designed for may lose at its edges on purpose, and more phases cannot mend that."""
    settings, changes = state.workspace().settings, finding.changes or {}
    if settings.goal == "mdv" and "settings.band_mps" in changes:
        return False
    if settings.band_mps is not None and changes.keys() & {"settings.band_mps", "settings.alphabet"}:
        return False
    if changes.get("settings.alphabet", settings.alphabet + 1) <= settings.alphabet:
        return False
    return any(state.workspace().get(path) != value for path, value in changes.items())


def _apply(finding: Finding, check: SensitivityCheck) -> None:
    """A full design is replaced by a full one, so that the two can be compared."""
    before, changes = state.workspace(), finding.changes or {}
    remedy = Remedy(
        title=finding.remedy,
        measure=finding.measure,
        measured_db=measured_db(check, finding.measure),
        gain_db=check.gain_db,
    )
    stage = "preview" if before.stage == "preview" else "full"
    state.update(editing.edit(before, changes).having(stage=stage, remedy=remedy), *changes)
