"""The dashboard as `stap-designer serve` runs it: app.py, with a name and a line for links to unfold with."""

import streamlit as st
from starlette.middleware import Middleware

from stap_ui.link_preview import LinkPreview

app = st.App("app.py", middleware=[Middleware(LinkPreview)])
