import base64
import json
import zlib
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from stap_core import Evaluation, InputError, Result, Scenario, Settings, evaluate, load_scenario
from stap_core.scenario.fields import MAX_JAMMERS
from stap_ui.formats.documents import SavedScenario, read_document, scenario_to_json, to_json
from stap_ui.formats.link import MAX_TOKEN_CHARACTERS, Link, decode_link, encode_link, fitted
from stap_ui.formats.saved import Kept, PinSet, Saved
from stap_ui.formats.workspace import Workspace
from tests.scenarios import DATA, PAPER, small_scenarios
from tests.ui.formats.damage import damaged

STORED = DATA / "format-1"
STORED_FILES = sorted(STORED.glob("*.json"))
TEXT = '{"name": "Süd # 1, []", "radar": {"pulses": 8}}'


def token_of(payload):
    return "1." + base64.urlsafe_b64encode(zlib.compress(payload)).decode().rstrip("=")


def own_record(opened):
    return opened[0] if isinstance(opened, Saved | SavedScenario) else opened


def assert_holds(opened, stored):
    """Every stored value is still there. Later releases may add fields."""
    if isinstance(stored, dict):
        for key, value in stored.items():
            if key == "processor":  # which is worked out anew, and its last digits are SciPy's
                assert opened[key] == pytest.approx(value, rel=1e-9)
            else:
                assert_holds(opened[key], value)
    elif isinstance(stored, list):
        for each, value in zip(opened, stored, strict=True):
            assert_holds(each, value)
    else:
        assert opened == stored


@pytest.mark.parametrize(
    ("name", "kind"),
    [
        ("scenario", Scenario),
        ("result", Result),
        ("paper-result", Result),
        ("evaluation", Evaluation),
        ("pins", PinSet),
    ],
)
def test_stored_format_1_files_open_whole(name, kind):
    data = (STORED / f"{name}.json").read_bytes()
    document = own_record(read_document(data))
    assert type(document) is kind
    assert_holds(document.model_dump(mode="json"), json.loads(data))
    if kind in (Result, Evaluation):
        assert evaluate(document.scenario, document.code).sinr_db == pytest.approx(document.sinr_db, abs=1e-4)


@pytest.mark.parametrize(
    "path", sorted(DATA.glob("format-[2-9]/*.json")), ids=lambda path: f"{path.parent.name} {path.stem}"
)
def test_later_stored_files_open_whole(path):
    opened = read_document(path.read_bytes())
    document = own_record(opened)
    if isinstance(opened, SavedScenario) and opened.requirement:
        again = json.loads(scenario_to_json(opened.opened(Workspace())))
    else:
        again = json.loads(to_json(*opened) if isinstance(opened, Saved) else to_json(document))
        again |= document.model_dump(mode="json")
    assert_holds(again, json.loads(path.read_bytes()))
    if isinstance(document, Result | Evaluation):
        assert evaluate(document.scenario, document.waveform).sinr_db == pytest.approx(document.sinr_db, abs=1e-3)


def stored(folder):
    link = decode_link((DATA / folder / "link.txt").read_text())
    return link, read_document((DATA / folder / "result.json").read_bytes())


def test_the_stored_format_2_link_opens_whole():
    (workspace, started, *_), (result, _) = stored("format-2")
    assert (workspace.scenario, workspace.settings, workspace.indices) == (
        result.scenario,
        result.settings,
        result.indices,
    )
    assert (workspace.choices["inspected"], started, workspace.own.samples.shape) == ("P4", ("compare",), (1, 13))


def test_the_stored_format_3_link_and_result_open_whole_with_the_oversampling_that_their_code_needs():
    link, saved = stored("format-3")
    for workspace in (link.workspace, saved.opened()):
        assert (workspace.scenario, workspace.indices) == (saved.result.scenario, saved.result.indices)
        assert (workspace.key.settings, workspace.requirement.oversampling) == (saved.result.settings.essential(), 4)
    assert (link.workspace.draft.method, link.workspace.choices["what-if-tab"]) == ("paper", "Coverage map")
    assert (link.is_for_retuned_filters, "oversampled 4 times" in saved.note) == (True, True)


def test_the_stored_format_4_link_result_and_visit_hold_one_workspace():
    link, saved = stored("format-4")
    items = json.loads((DATA / "format-4" / "browser-storage.txt").read_text("utf-8"))
    visit = Kept.parse(json.loads(items["stap-designer/visit/sample"])).visit
    arrays = read_document((DATA / "format-4" / "result.npz").read_bytes())
    assert link.workspace == saved.opened() == visit == arrays.opened()
    assert (visit.typed, visit.terrain, visit.speed_unit) == ({"rx_spacing_wavelengths": "15 cm"}, "Flat land", "kt")
    assert (visit.requirement.swath_m, visit.own.rows, saved.note) == ((12e3, 24e3), 1, None)


def test_the_stored_format_5_link_and_result_hold_their_comparison_and_their_margin():
    link, saved = stored("format-5")
    workspace, result = link.workspace, saved.result
    assert workspace == saved.opened()
    assert (workspace.trial.moves, workspace.trial.start.scenario.physical.wind_mps) == (
        {"scenario.physical.wind_mps": 5},
        3,
    )
    assert (workspace.following, workspace.found_by) == (("slowest_mps",), "kept")
    again = evaluate(result.scenario, result, requirement=workspace.requirement)
    assert again.detection.margin_db == pytest.approx(result.detection.margin_db, abs=0.01)


def test_an_old_links_preview_stays_our_searchs_and_one_without_a_code_keeps_the_plain_fft():
    workspace = decode_link(token_of(b'{"settings": {"method": "paper"}}')).workspace
    assert (workspace.settings.method, workspace.draft.method) == ("refined", "paper")
    link = decode_link(token_of(b'{"settings": {"goal": "mdv"}, "requirement": {"training_cells": 200}}'))
    assert (link.workspace.requirement.oversampling, link.is_for_retuned_filters) == (1, False)


def test_a_code_that_does_not_fit_a_link_is_left_out_and_named():
    def with_code(length, alphabet):
        indices = np.random.default_rng(0).integers(alphabet, size=(4, length)).tolist()
        scenario, settings = PAPER.replace({"radar.code_length": length}), Settings(alphabet=alphabet)
        return Link(Workspace(scenario=scenario, settings=settings, indices=indices, stage="full"))

    assert fitted(with_code(999, 4)).left_out == ()
    link = decode_link(encode_link(fitted(with_code(4000, 1024))))
    assert (link.workspace.indices, link.workspace.stage, link.left_out) == (None, "full", ("indices",))
    with pytest.raises(InputError, match="does not fit"):
        decode_link(encode_link(Workspace().having(indices=((0, 1),))))


def test_the_stored_format_1_link_opens_whole():
    workspace = decode_link((STORED / "link.txt").read_text()).workspace
    assert workspace.scenario == load_scenario(STORED / "scenario.json")
    assert workspace.settings == Settings(alphabet=8, seed=5, max_sidelobe_db=-12, band_mps=(4, 25))
    assert (workspace.baseline, workspace.stage, workspace.requirement.fluctuation) == ("P3", "full", "swerling1")
    assert workspace.requirement.is_ideal


@given(small_scenarios, st.text(st.characters(exclude_categories=["Cc", "Cs"]), max_size=20))
def test_scenarios_survive_files_and_links(scenario, name):
    scenario = scenario.replace({"name": name})
    assert read_document(to_json(scenario)).scenario == scenario
    assert decode_link(encode_link(Workspace(scenario=scenario))).workspace.scenario == scenario


@pytest.mark.parametrize(
    "data",
    [
        *(TEXT.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252")),
        TEXT.replace("radar", "RADAR").replace("pulses", "Pulses").encode(),
        ("# mine\r\n\r\n" + TEXT.replace("8}", '"8", /* fewer */ },') + " // done").encode(),
    ],
)
def test_scenario_files_as_people_save_them(data):
    assert read_document(data).scenario == PAPER.replace({"name": "Süd # 1, []", "radar.pulses": 8})


@pytest.mark.parametrize("name", ["ソナー表", "性能表"])
def test_a_shift_jis_name_whose_bytes_hold_a_backslash(name):
    assert read_document(f'{{"name": "{name}"}}'.encode("cp932")).scenario.name == name


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ('{"radar":\n {"pulses": 8', "line 2, column 14: the file is cut short"),
        ('{"radar": {"energy": 1,5}}', "line 1, column 24"),
        ('{"radar": {"energy": NaN}}', r"radar\.energy"),
        ('{"name": "a", "Name": "b"}', "given twice"),
        ("[" * 100_000, "nested too deeply"),
        ('{"format": 6, "scenario": {}}', "newer"),
        ('{"format": 6, "pins": 0}', "newer"),
    ],
)
def test_bad_documents_name_the_place(text, message):
    with pytest.raises(InputError, match=message):
        read_document(text.encode())


def test_a_link_spells_out_the_defaults():
    payload = json.loads(zlib.decompress(base64.urlsafe_b64decode(encode_link(Workspace()).split(".")[1] + "==")))
    assert payload["scenario"] == PAPER.model_dump(mode="json")
    assert payload["settings"].keys() == Settings.model_fields.keys()


def test_the_largest_scenario_fits_in_a_link():
    rng = np.random.default_rng(0)
    jammers = [{"doa_deg": doa, "jnr_db": jnr} for doa, jnr in rng.uniform(-90, 90, (MAX_JAMMERS, 2))]
    scenario = PAPER.replace({"jammers": jammers, "name": "".join(map(chr, rng.integers(0x20000, 0x2A000, 200)))})
    assert decode_link(encode_link(Workspace(scenario=scenario))).workspace.scenario == scenario


@pytest.mark.parametrize(
    ("token", "message"),
    [
        (encode_link(Workspace())[:-5], "damaged"),
        ("6" + encode_link(Workspace())[1:], "newer"),
        ("1." + "A" * MAX_TOKEN_CHARACTERS, "longer than"),
        (token_of(b" " * 10**6 + b"{}"), "damaged"),
        (token_of(b'{"scenario": {"radar": {"pulses": 0}}}'), r"radar\.pulses"),
    ],
    ids=["cut", "newer", "long", "bomb", "invalid"],
)
def test_bad_links(token, message):
    with pytest.raises(InputError, match=message):
        decode_link(token)


_KEYS = st.sampled_from(
    ["format", "name", "radar", "pulses", "energy", "jammers", "scenario", "pins", "result", "real"]
)
_LEAVES = st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=5) | st.just(10**400)
any_json = st.recursive(_LEAVES, lambda inner: st.lists(inner, max_size=2) | st.dictionaries(_KEYS, inner, max_size=3))
json_bytes = any_json.map(lambda value: json.dumps(value).encode())


@settings(max_examples=500)
@given(st.binary() | json_bytes | damaged([path.read_bytes() for path in STORED_FILES]))
@example(b'{"scenario": ""}')
def test_any_bytes_end_in_a_document_or_our_error(data):
    with suppress(InputError):
        document = own_record(read_document(data))
        assert own_record(read_document(to_json(document))) == document


_damaged_tokens = damaged([encode_link(Workspace()).encode()]).map(lambda data: data.decode("latin-1"))


@settings(max_examples=500)
@given(st.text() | _damaged_tokens | (st.binary() | json_bytes).map(token_of))
def test_any_token_ends_in_a_workspace_or_our_error(token):
    with suppress(InputError):
        link = decode_link(token)
        assert decode_link(encode_link(link))[:3] == link[:3]
