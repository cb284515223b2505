"""The dashboard's entry point: `streamlit run app.py`."""

from stap_ui import shell

shell.run()
