import streamlit as st

from stap_core import design
from stap_core.designer import checked_cost
from stap_core.running import describe_duration
from stap_ui.session import code, jobs, state
from stap_ui.shell import begin_page
from stap_ui.widgets import coverage, design_tabs, display, settings_form, verdict

begin_page("Design", "Which code, and how far can you trust it? These settings take effect when you press Design.")

settings_form.form()
with st.container(), display.section():
    inputs = state.workspace().key_for(state.workspace().draft)
    cost, longest = checked_cost(*inputs), checked_cost(*inputs, worst_case=True)
    note = f"Up to {describe_duration(longest.seconds)} if good codes are hard to find." if longest > cost else ""
    jobs.compute(code.DESIGN_JOB, "Design", cost, design, *inputs, offer=jobs.Offer(inputs, note=note))

in_use, headline = code.compute_shown(), st.container(gap="xsmall")
with st.container(horizontal=True, vertical_alignment="bottom"):
    verdict.code_choice(in_use)
    shown = design_tabs.looked_at(in_use)
with headline:
    if shown is not in_use:
        st.subheader(shown.label, anchor=False)
    verdict.cards(verdict.headline(shown, coverage.JOB if shown is in_use else "other-coverage"))
    verdict.warnings(shown)
design_tabs.tabs(shown, is_in_use=shown is in_use)
