"""Start the dashboard from a checkout or from an installed wheel."""

from pathlib import Path


def app_path() -> Path:
    """The checkout's app.py if there is one, since an editable install leaves a stale copy in the package."""
    package = Path(__file__).resolve().parents[1]
    is_checkout = (package.parent / "pyproject.toml").is_file() and (package.parent / "app.py").is_file()
    return package.parent / "app.py" if is_checkout else package / "dashboard" / "app.py"


def serve(address: str | None, port: int | None, *, open_browser: bool) -> None:
    """Options that are not given fall to Streamlit's environment, then to the config beside app.py."""
    from stap_ui import streamlit_internals  # slow to import, and the other commands do without

    options = {"address": address, "port": port, "headless": None if open_browser else "true"}
    streamlit_internals.never_look_up_own_address()
    flags = [f"--server.{name}={value}" for name, value in options.items() if value is not None]
    streamlit_internals.run_command(["run", str(app_path().with_name("server.py")), *flags])
