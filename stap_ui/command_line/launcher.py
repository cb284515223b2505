"""Start the dashboard from a checkout or from an installed wheel."""

import os
import sys
import threading
import webbrowser
from pathlib import Path


def app_path() -> Path:
    """The checkout's app.py if there is one, since an editable install leaves a stale copy in the package."""
    package = Path(__file__).resolve().parents[1]
    is_checkout = (package.parent / "pyproject.toml").is_file() and (package.parent / "app.py").is_file()
    return package.parent / "app.py" if is_checkout else package / "dashboard" / "app.py"


def serve(address: str | None, port: int | None, *, open_browser: bool) -> None:
    """Options that are not given fall to Streamlit's environment, then to the config beside app.py."""
    from stap_ui import streamlit_internals  # slow to import, and the other commands do without

    def announce(url: str) -> None:
        print(f"STAP Designer is at {url}\nPress Ctrl+C to stop it.", flush=True)
        if open_browser and _has_a_browser():
            # Some browsers return only when they are closed.
            threading.Thread(target=webbrowser.open, args=(url,), daemon=True).start()

    # A headless Streamlit neither asks nor advertises anything.
    options = {"address": address, "port": port, "headless": "true"}
    streamlit_internals.never_look_up_own_address()
    streamlit_internals.when_listening(announce)
    flags = [f"--server.{name}={value}" for name, value in options.items() if value is not None]
    streamlit_internals.run_command(["run", str(app_path().with_name("server.py")), *flags])


def _has_a_browser() -> bool:
    """Without a screen, Python would start a text browser in the server's own terminal."""
    if os.environ.get("STREAMLIT_SERVER_HEADLESS", "").lower() in ("1", "true"):
        return False
    return sys.platform in ("win32", "darwin") or any(map(os.environ.get, ("BROWSER", "DISPLAY", "WAYLAND_DISPLAY")))
