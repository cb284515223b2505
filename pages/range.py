from stap_ui.shell import lead_to
from stap_ui.widgets.coverage import TAB, TABS

lead_to("what_if", TABS, TAB)
