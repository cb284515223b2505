from stap_ui.shell import begin_page
from stap_ui.widgets import advice, coverage, display, fields, pins, sweep

TABS = {
    "What would help most": advice.ranking,
    coverage.TAB: coverage.map_tab,
    "Sweep": sweep.sweep,
    "Pinned results": pins.pinned,
}

begin_page("What if", "Change one thing, and see what it does.")

with fields.page_tabs(list(TABS), coverage.TABS) as tab, display.section():
    TABS[tab]()
