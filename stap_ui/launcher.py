"""Start the dashboard from a checkout or from an installed wheel."""

import sys
from pathlib import Path


def app_path() -> Path:
    """The checkout's app.py if there is one, since an editable install leaves a stale copy in the package."""
    package = Path(__file__).resolve().parent
    is_checkout = (package.parent / "pyproject.toml").is_file() and (package.parent / "app.py").is_file()
    return package.parent / "app.py" if is_checkout else package / "dashboard" / "app.py"


def serve(address: str | None, port: int | None, *, open_browser: bool) -> None:
    """Options that are not given fall to Streamlit's environment, then to the config beside app.py."""
    from streamlit.web import cli

    options = {"address": address, "port": port, "headless": None if open_browser else "true"}
    flags = [f"--server.{name}={value}" for name, value in options.items() if value is not None]
    sys.argv = ["streamlit", "run", str(app_path()), *flags]
    cli.main()
