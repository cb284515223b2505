"""All that is used of Streamlit beyond its public interface. pyproject.toml allows only the versions tried."""

import sys
from collections.abc import Callable
from urllib.parse import urlsplit

from streamlit import config, net_util, runtime
from streamlit.delta_generator import DeltaGenerator
from streamlit.navigation.page import StreamlitPage
from streamlit.runtime.scriptrunner import get_script_run_ctx

from stap_core import InputError

__all__ = [
    "DeltaGenerator",
    "StreamlitPage",
    "home_url",
    "is_connected",
    "keys_sent",
    "limit_uploads",
    "never_look_up_own_address",
    "run_command",
    "session_id",
    "when_listening",
]


def session_id() -> str:
    context = get_script_run_ctx(suppress_warning=True)
    return context.session_id if context else ""


def keys_sent() -> list[str]:
    """Of the widgets whose values came with this run's request, whether or not this session has drawn them."""
    context = get_script_run_ctx(suppress_warning=True)
    identities = context.session_state._state._new_widget_state.states if context else ()
    return [each.split("-", 2)[-1] for each in identities]


def home_url() -> str:
    """As the browser sees it. `st.context.url` cuts a page's name off any path that happens to end in it."""
    context = get_script_run_ctx(suppress_warning=True)
    if context is None or context.context_info is None:
        return ""
    routes = {page.get("url_pathname") for page in context.pages_manager.get_pages().values()}
    url, base = (
        context.context_info.url.partition("?")[0].rstrip("/"),
        config.get_option("server.baseUrlPath").strip("/"),
    )
    home, _, last = url.rpartition("/")
    return home if last in routes and urlsplit(url).path != f"/{base}" else url


def is_connected(session: str) -> bool:
    """Whether that session's browser is there now."""
    return not runtime.exists() or runtime.get_instance().is_active_session(session)


def limit_uploads(megabytes: int) -> None:
    """In the server itself, which reads this option anew for each upload."""
    config.set_option("server.maxUploadSize", megabytes)


def never_look_up_own_address() -> None:
    """Streamlit asks an outside host for it when it starts, and when a request has an origin it does not know."""
    net_util.get_external_ip = lambda: None  # type: ignore[assignment]


def when_listening(announce: Callable[[str], None]) -> None:
    """In place of Streamlit's welcome, which comes once the port is settled and open. `announce` gets the address."""
    from streamlit.web import bootstrap
    from streamlit.web.server import server_util

    def welcome(is_running_hello: bool) -> None:
        name = "browser.serverAddress" if config.is_manually_set("browser.serverAddress") else "server.address"
        announce(server_util.get_url(server_util.get_display_address(config.get_option(name) or "localhost")))

    bootstrap._print_url = welcome


def run_command(arguments: list[str]) -> None:
    """As `streamlit …` on the command line, but Ctrl+C is the usual way to end and no failure."""
    import click
    from streamlit.web import cli

    sys.argv = ["streamlit", *arguments]
    try:
        cli.main(standalone_mode=False)
    except click.Abort:
        pass
    except click.ClickException as error:
        raise InputError(error.format_message()) from None
