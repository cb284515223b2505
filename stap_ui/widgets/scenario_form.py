"""The scenario's presets, model, fields and jammers."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from stap_core import InputError
from stap_core.analysis import cautions_for
from stap_core.scenario import MAX_JAMMERS, OVER_GROUND, PRESETS, TERRAINS_DB, Jammer
from stap_ui.formats import editing
from stap_ui.formats.naming import titled
from stap_ui.session import inputs, state
from stap_ui.text import plain_markdown
from stap_ui.widgets import fields
from stap_ui.wording.fields import Description, in_page_words, numeric_paths
from stap_ui.wording.presets import LESSONS, LISTED
from stap_ui.wording.technical import sizes

_OWN, _OWN_TERRAIN = "own", "Your own γ"
_MODELS = ("Real radar", "The paper's model")
_ANTENNA = {
    "length": (Description("Length", "m", "Of the whole antenna, along the array.", False, 0.01, 1000), 1),
    "height": (Description("Height of the antenna", "m", "Across the array.", False, 0.001, 100), 0.2),
    "channels": (Description("Channels", "count", "The equal panels that it is split into.", True, 1, 128), 4),
}
_COMMON = {
    "Target": (OVER_GROUND, "target.range_m", "target.azimuth_deg", "physical.target_rcs_m2", "target.power_db"),
    "Ground": (
        *(f"physical.{name}" for name in ("gamma_db", "wind_mps", "spread_mps")),
        *(f"clutter.{name}" for name in ("patch_power_db", "rings_each_side", "patches")),
    ),
    "Aircraft": ("platform.height_m", "platform.speed_mps", "physical.crab_deg"),
    "Radar": (
        "radar.carrier_hz",
        "physical.peak_power_w",
        *(f"radar.{name}" for name in ("bandwidth_hz", "prf_hz", "pulses", "code_length", "transmitters", "receivers")),
    ),
}


def _present_preset() -> str | None:
    return next((key for key, preset in PRESETS.items() if preset == state.scenario()), None)


def _open_preset(key: str) -> None:
    state.update(editing.with_preset(state.workspace(), PRESETS[key]), "scenario", is_wholesale=True)


def preset_button(label: str, key: str) -> None:
    inputs.button(label, partial(_open_preset, key), help="This replaces the scenario. Back undoes it.")


def preset_picker() -> None:
    def load(key: str) -> None:
        if key in PRESETS:
            _open_preset(key)

    names = LISTED | {_OWN: titled(state.scenario(), None, state.workspace().speed_unit).name}
    st.selectbox(
        "Scenario",
        list(LISTED if _present_preset() else names),
        format_func=names.__getitem__,
        help="Picking one replaces the whole scenario, and Back undoes that. Enter your own radar on Scenario.",
        **inputs.bind("preset", _present_preset() or _OWN, load, None if _present_preset() else names[_OWN]),
    )


def lesson() -> str | None:
    return LESSONS.get(_present_preset() or "")


def _present_model() -> str:
    return _MODELS[0] if state.scenario().physical else _MODELS[1]


def model_choice() -> None:
    def switch(model: str) -> None:
        if model == _present_model():
            return
        try:
            state.update(editing.with_other_model(state.workspace()), "scenario", is_wholesale=True)
        except InputError as error:
            state.notify("error", f"The model was not changed. {in_page_words(str(error))}")

    meaning = (
        "Real radar works from power, antennas and terrain, with ground in every range cell. The paper's model "
        "takes the strengths of target and clutter as given, over a few rings of flat ground."
    )
    st.segmented_control(
        "Model", _MODELS, required=True, help=meaning, **inputs.bind("model", _present_model(), switch)
    )


def terrain_picker(take: Callable[[str], None]) -> None:
    def fill_in(chosen: str) -> None:
        if chosen in TERRAINS_DB:
            take(chosen)

    terrain = state.workspace().terrain
    st.selectbox(
        "Terrain",
        list(TERRAINS_DB) if terrain else [*TERRAINS_DB, _OWN_TERRAIN],
        help="Fills in the reflectivity γ for your carrier, and keeps it in step. For sea, set its motion and no wind.",
        **inputs.bind("terrain", terrain or _OWN_TERRAIN, fill_in),
    )


def _antenna_from_its_size() -> None:
    st.caption("Sets the count, spacing, gain and beams of evenly lit panels. The size stays if the carrier changes.")
    size = {name: fields.page_number(f"antenna-{name}", *each) for name, each in _ANTENNA.items()}

    def fill_in(sides: list[str]) -> None:
        latest = (state.choice(f"antenna-{name}", drawn) for name, drawn in size.items())
        state.try_change(editing.antenna_changes(sides, *latest))

    with st.container(horizontal=True, gap="xsmall"):
        for label, sides in {"Transmit": ["tx"], "Receive": ["rx"], "Both": ["tx", "rx"]}.items():
            inputs.button(label, partial(fill_in, sides), key=f"fill-{label}")


def cautions() -> None:
    """Those that need no verdict, where the inputs are."""
    workspace = state.workspace()
    if found := [
        *cautions_for(workspace.scenario, None, workspace.requirement),
        *filter(None, [workspace.rounded_pulse]),
    ]:
        st.warning(plain_markdown(" ".join(found)))


def field_groups() -> None:
    """This model's fields: the common ones by subject, then all the rest."""
    used = [OVER_GROUND, *numeric_paths(state.scenario())]
    rest = [path for path in used if not path.startswith(("jammers", "target.velocity_mps"))]
    for title, paths in _COMMON.items():
        with st.container(border=True):
            st.markdown(f"**{title}**")
            if title == "Ground" and state.scenario().physical:
                terrain_picker(lambda terrain: state.try_change({"scenario.terrain": terrain}))
            fields.numbers([f"scenario.{path}" for path in paths if path in used], across=2)
            if title == "Radar" and state.scenario().physical:
                with st.popover("Enter an antenna by its size", icon=":material/straighten:"):
                    _antenna_from_its_size()
            if title == "Radar":
                st.caption(" ".join(f"{name}: **{size}**." for name, size in sizes(state.workspace()).items()))
        rest = [path for path in rest if path not in paths]
    with st.expander("Antennas, noise and more"):
        fields.numbers([f"scenario.{path}" for path in rest], across=2)
        for element, name in (
            {"tx_element": "Transmit", "rx_element": "Receive"}.items() if state.scenario().physical else ()
        ):
            meaning = "As in a scanned AESA: each antenna is a subarray whose own beam follows the target's azimuth."
            st.toggle(
                f"{name} antennas are steered", help=meaning, **fields.bound(f"scenario.physical.{element}.steered")
            )


def jammer_rows() -> None:
    jammers = state.scenario().jammers
    st.markdown("**Jammers**")
    for number in range(len(jammers)):
        with st.container(horizontal=True, vertical_alignment="bottom", wrap=False, gap="xsmall"):
            for name in Jammer.model_fields:
                with st.container():
                    fields.number(f"scenario.jammers.{number}.{name}")
            inputs.button(
                ":material/delete:",
                partial(_remove_jammers, slice(number, number + 1)),
                key=f"remove-jammer-{number}",
                help="Remove this jammer",
            )
    inputs.button("Add a jammer", _add_a_jammer, icon=":material/add:", disabled=len(jammers) == MAX_JAMMERS)


def inherited_jammers() -> None:
    """Whoever types their own radar over a preset easily overlooks its jammers."""
    scenario = state.scenario()
    if scenario not in PRESETS.values() and any(scenario.jammers == each.jammers != () for each in PRESETS.values()):
        with st.container(horizontal=True, vertical_alignment="center"):
            subject = "jammer is" if len(scenario.jammers) == 1 else "jammers are"
            st.markdown(f":orange[The preset's {subject} still on.]", width="content")
            inputs.button("Remove", partial(_remove_jammers, slice(None)))


def _add_a_jammer() -> None:
    state.try_change({"scenario.jammers": [each.model_dump() for each in (*state.scenario().jammers, Jammer())]})


def _remove_jammers(which: slice) -> None:
    jammers = [each.model_dump() for each in state.scenario().jammers]
    del jammers[which]
    state.session().entries = state.Entries()  # which went by the jammers' old numbers
    state.try_change({"scenario.jammers": jammers})
