"""Charts, tables and messages on the page."""

import html
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from typing import TYPE_CHECKING, Any, TypeVar

import streamlit as st

from stap_core import Scenario, StapError
from stap_ui.charts.base import PLOTLY_CONFIG, Chart, Part
from stap_ui.computations import Shown
from stap_ui.formats.naming import titled
from stap_ui.formats.workspace import Workspace
from stap_ui.session import jobs, state
from stap_ui.session.jobs import Pending
from stap_ui.text import plain_markdown, sentence, slug, table_csv, table_latex
from stap_ui.wording.fields import in_page_words
from stap_ui.wording.readings import essentials, file_stem
from stap_ui.wording.verdict import headline

if TYPE_CHECKING:
    import pandas as pd

T = TypeVar("T")
ICONS = {"good": "check_circle", "plain": "do_not_disturb_on", "bad": "cancel", "open": "hourglass_top"}
# The choices that decide what a part of the report shows begin like this, by its page.
_CHOICES_OF = {
    "simulate": "simulate-",
    "compare": "compare-",
    "doppler": "doppler-",
    "paper": "paper-",
}


@contextmanager
def section() -> Iterator[None]:
    """A part of a page that may have to wait, or fail with a message, while the rest carries on."""
    try:
        yield
    except Pending:
        pass
    except StapError as error:
        st.error(plain_markdown(sentence(in_page_words(str(error)))))


def notices() -> None:
    pending = state.session().notices
    for kind, text in pending:
        show = partial(st.toast, duration="long") if kind == "toast" else getattr(st, kind)
        show(plain_markdown(sentence(text)))
    pending.clear()


def verdict_box(shown: Shown) -> None:
    tone, title, lead, detail, reason = headline(shown)
    scenario = shown.verdict.scenario
    # A key serves only once in a run, and an early verdict may have come first.
    with st.container(key=f"verdict-{tone}-{shown.is_final}", gap="xxsmall"):
        st.markdown(f":small[**{plain_markdown(titled(scenario, None, shown.unit).name)}** · {essentials(scenario)}]")
        st.markdown(f"### :material/{ICONS[tone]}: {title}", anchors=False)
        st.markdown(f"**{lead}** {detail}" if lead else detail)
        if reason:
            st.markdown(f":small[{reason}]")


def csv_button(title: str, table: "pd.DataFrame | Chart", scenario: Scenario | None = None) -> None:
    def data() -> bytes:
        return table_csv(table.table() if isinstance(table, Chart) else table)

    name = slug(title)
    st.download_button(
        "CSV",
        data,
        f"{_file_name(title, scenario)}.csv",
        "text/csv",
        key=f"csv-{name}",
        help=f"Download the data of “{title}”",
        on_click="ignore",
        type="tertiary",
        icon=":material/download:",
    )


def _file_name(title: str, scenario: Scenario | None) -> str:
    return f"{file_stem(scenario or state.scenario())}-{slug(title)}"


def table(title: str, values: "pd.DataFrame", scenario: Scenario | None = None) -> None:
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        st.markdown(f"**{title}**", width="stretch")
        csv_button(title, values, scenario)
        latex = st.popover("LaTeX", type="tertiary", help="To copy into a paper of your own.")
        latex.code(table_latex(values), language="latex")
    st.table(values, hide_index=True)


def afterwards(waiting: str, compute: Callable[[], T], show: Callable[[T], None]) -> None:
    """Fills this place once the rest of the page is on screen."""
    place = st.empty()
    place.container().caption(waiting)

    def fill() -> None:
        found = []
        with suppress(StapError), jobs.without_progress():  # what is quick is computed while the caption still shows
            found.append(compute())
        with place.container(), section():
            show(found[0] if found else compute())

    state.session().run.afterwards.append(fill)


def link_to(stem: str, label: str, icon: str, choices: Mapping[str, Any]) -> None:
    if st.button(label, type="tertiary", icon=f":material/{icon}:"):
        for key, value in choices.items():
            state.choose(key, value)
        st.switch_page(f"pages/{stem}.py")


def chart(
    shown: Chart, *, is_final: bool = True, drawing: int = 0, on_click: Callable[[Any], None] | None = None
) -> None:
    """`on_click` gets the custom data of the point that was clicked.

    A chart that is not final has no data to save. One that grows counts its drawings, since a key serves once in a run.
    """
    key = f"chart-{slug(shown.title)}-{'final' if is_final else drawing}"

    def take_click() -> None:
        for point in st.session_state[key].selection.points[:1]:
            if on_click and point.get("customdata"):
                on_click(point["customdata"])

    with st.container(gap="xxsmall"):
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            st.markdown(f"**{plain_markdown(shown.title)}**", width="stretch")
            if is_final:
                csv_button(shown.title, shown, shown.scenario)
                # The browser draws the file, in `page.js`.
                name = html.escape(_file_name(shown.title, shown.scenario))
                st.html(f'<button class="stap-svg" value="{name}" title="Save for print">SVG</button>', width="content")
        clicks: dict[str, Any] = {"on_select": take_click, "selection_mode": "points"} if on_click else {}
        st.plotly_chart(shown.figure, key=key, config=PLOTLY_CONFIG, alt=shown.reading or shown.title, **clicks)
        st.markdown(f":small[{plain_markdown(shown.reading)} ]")


def chart_grid(charts: Sequence[Chart], across: int = 2, on_click: Callable[[Any], None] | None = None) -> None:
    """Side by side, and one under another on a narrow screen."""
    for start in range(0, len(charts), across):
        row = charts[start : start + across]
        for column, each in zip(st.columns(min(len(charts), across), gap="medium"), row, strict=False):
            with column:
                chart(each, on_click=on_click)


def reported(name: str, charts: list[Chart], basis: str, warnings: tuple[str, ...] = ()) -> None:
    keep_for_the_report(name, charts, basis, warnings)
    chart_grid(charts)


def keep_for_the_report(name: str, charts: list[Chart], basis: str, warnings: tuple[str, ...]) -> None:
    page = state.session().run.page
    state.session().parts[name] = state.KeptPart(page, _inputs_of(page), Part(charts, basis, warnings))


def parts_for_the_report() -> dict[str, Part]:
    """Those that were drawn for just this workspace."""
    return {name: each.part for name, each in state.session().parts.items() if each.inputs == _inputs_of(each.page)}


def _inputs_of(page: str) -> Workspace:
    workspace, start = state.searched(), _CHOICES_OF.get(page, "design-effort")
    choices = {
        name: each for name, each in workspace.choices.items() if name.startswith(start) and not name.endswith("-tab")
    }
    return workspace.having(choices=choices, scenario=state.unnamed_scenario(), draft=None, set_aside={})
