from stap_ui.session.what_if import TABS
from stap_ui.shell import lead_to
from stap_ui.widgets.coverage import TAB

lead_to("what_if", TABS, TAB)
