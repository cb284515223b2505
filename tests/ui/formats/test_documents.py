import base64
import json
import zlib
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stap_core import Evaluation, InputError, Result, Scenario, Settings, evaluate, load_scenario
from stap_core.scenario.fields import MAX_JAMMERS
from stap_ui.formats.documents import read_document, to_json
from stap_ui.formats.link import MAX_TOKEN_CHARACTERS, Codes, Link, decode_link, encode_link, fitted
from stap_ui.formats.workspace import PinSet, Workspace
from tests.scenarios import DATA, PAPER, small_scenarios
from tests.ui.formats.damage import damaged

STORED = DATA / "format-1"
STORED_FILES = sorted(STORED.glob("*.json"))
TEXT = '{"name": "Süd # 1, []", "radar": {"pulses": 8}}'


def token_of(payload):
    return "1." + base64.urlsafe_b64encode(zlib.compress(payload)).decode().rstrip("=")


def assert_holds(opened, stored):
    """Every stored value is still there. Later releases may add fields."""
    if isinstance(stored, dict):
        for key, value in stored.items():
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
    document = read_document(data)
    assert type(document) is kind
    assert_holds(document.model_dump(mode="json"), json.loads(data))
    if kind in (Result, Evaluation):
        assert evaluate(document.scenario, document.code).sinr_db == pytest.approx(document.sinr_db, abs=1e-4)


@pytest.mark.parametrize(
    "path", sorted(DATA.glob("format-[23]/*.json")), ids=lambda path: f"{path.parent.name} {path.stem}"
)
def test_later_stored_files_open_whole(path):
    document = read_document(path.read_bytes())
    assert_holds(document.model_dump(mode="json"), json.loads(path.read_bytes()))
    if isinstance(document, Result | Evaluation):
        assert evaluate(document.scenario, document.waveform).sinr_db == pytest.approx(document.sinr_db, abs=1e-3)


def test_the_stored_format_2_link_opens_whole():
    workspace, page, codes = decode_link((DATA / "format-2" / "link.txt").read_text())
    result = read_document((DATA / "format-2" / "result.json").read_bytes())
    assert (workspace.scenario, workspace.settings, codes.indices) == (result.scenario, result.settings, result.indices)
    assert (page.choices, page.started, codes.own.read().samples.shape) == ({"inspected": "P4"}, ("compare",), (1, 13))


def test_the_stored_format_3_link_opens_whole():
    workspace, page, codes = decode_link((DATA / "format-3" / "link.txt").read_text())
    result = read_document((DATA / "format-3" / "result.json").read_bytes())
    assert (workspace.scenario, workspace.design_settings, codes.indices) == (
        result.scenario,
        result.settings,
        result.indices,
    )
    assert (workspace.draft.method, page.choices) == ("paper", {"what-if-tab": "Range"})


def test_a_code_that_does_not_fit_a_link_is_left_out_and_named():
    scenario = PAPER.replace({"radar.code_length": 4000})
    indices = np.random.default_rng(0).integers(4, size=(4, 4000)).tolist()
    assert (
        fitted(Link(Workspace(scenario=scenario), codes=Codes(indices=[row[:999] for row in indices]))).codes.left_out
        == ()
    )
    noisy = np.random.default_rng(0).integers(1024, size=(4, 4000)).tolist()
    token = encode_link(fitted(Link(Workspace(scenario=scenario), codes=Codes(indices=noisy, is_full_design=True))))
    assert decode_link(token).codes == Codes(is_full_design=True, left_out=("indices",))
    with pytest.raises(InputError, match="does not fit"):
        decode_link(encode_link(Link(Workspace(), codes=Codes(indices=[[0, 1]]))))


def test_the_stored_format_1_link_opens_whole():
    workspace = decode_link((STORED / "link.txt").read_text()).workspace
    assert workspace.scenario == load_scenario(STORED / "scenario.json")
    assert workspace.settings == Settings(alphabet=8, seed=5, max_sidelobe_db=-12, band_mps=(4, 25))
    assert (workspace.baseline, workspace.designed, workspace.requirement.fluctuation) == ("P3", True, "swerling1")
    assert workspace.requirement.is_ideal


@given(small_scenarios, st.text(st.characters(exclude_categories=["Cc", "Cs"]), max_size=20))
def test_scenarios_survive_files_and_links(scenario, name):
    scenario = scenario.replace({"name": name})
    assert read_document(to_json(scenario)) == scenario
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
    assert read_document(data) == PAPER.replace({"name": "Süd # 1, []", "radar.pulses": 8})


@pytest.mark.parametrize("name", ["ソナー表", "性能表"])
def test_a_shift_jis_name_whose_bytes_hold_a_backslash(name):
    assert read_document(f'{{"name": "{name}"}}'.encode("cp932")).name == name


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ('{"radar":\n {"pulses": 8', "line 2, column 14: the file is cut short"),
        ('{"radar": {"energy": 1,5}}', "line 1, column 24"),
        ('{"radar": {"energy": NaN}}', r"radar\.energy"),
        ('{"name": "a", "Name": "b"}', "given twice"),
        ("[" * 100_000, "nested too deeply"),
        ('{"format": 4, "scenario": {}}', "newer"),
        ('{"format": 4, "pins": 0}', "newer"),
    ],
)
def test_bad_documents_name_the_place(text, message):
    with pytest.raises(InputError, match=message):
        read_document(text.encode())


def test_a_link_spells_out_the_defaults():
    payload = json.loads(zlib.decompress(base64.urlsafe_b64decode(encode_link(Workspace())[2:] + "==")))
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
        ("4" + encode_link(Workspace())[1:], "newer"),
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
def test_any_bytes_end_in_a_document_or_our_error(data):
    with suppress(InputError):
        document = read_document(data)
        assert read_document(to_json(document)) == document


_damaged_tokens = damaged([encode_link(Workspace()).encode()]).map(lambda data: data.decode("latin-1"))


@settings(max_examples=500)
@given(st.text() | _damaged_tokens | (st.binary() | json_bytes).map(token_of))
def test_any_token_ends_in_a_workspace_or_our_error(token):
    with suppress(InputError):
        link = decode_link(token)
        assert decode_link(encode_link(link)) == link
