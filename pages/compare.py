import streamlit as st

from stap_ui.session import code, figures, state
from stap_ui.shell import begin_page
from stap_ui.widgets import comparisons, display, fields, verdict

begin_page(
    "Alphabets and randomization",
    "A transmitter can send only D different phases, its *alphabet*. D = 2 is the simplest to build. What do more buy?",
)

is_by_our_search = state.workspace().settings.method == "refined"
if is_by_our_search:
    with st.container(), display.section():
        comparisons.by_our_search()
    st.subheader("The paper's two randomization methods", anchor=False)
with st.container(), display.section():
    comparisons.by_the_papers_methods()
comparisons.alphabet_picker()
if not is_by_our_search:
    st.subheader("Beside our search", anchor=False)
    with st.container(), display.section():
        comparisons.by_our_search()
with fields.page_fold("Kinds of code, side by side", "compare-kinds") as is_open, display.section():
    if is_open:
        others = figures.compute_assessments([*code.other_waveforms(), *figures.compute_rivals()])
        verdict.table(code.compute_shown(), others)
