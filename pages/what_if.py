from stap_ui.session import what_if
from stap_ui.shell import begin_page
from stap_ui.widgets import coverage, display, fields, pins, sizing, workbench

TABS = {
    workbench.TAB: workbench.workbench,
    sizing.TAB: sizing.sizing_tab,
    coverage.TAB: coverage.map_tab,
    "Pinned results": pins.pinned,
}

begin_page("What if", "Change anything, and see before, after and why.")

with fields.page_tabs(list(TABS), what_if.TABS) as tab, display.section():
    TABS[tab]()
