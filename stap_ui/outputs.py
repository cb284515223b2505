"""Every format that a result can be saved in, by file extension. The pages and `--out` both read this."""

from collections.abc import Callable, Mapping
from types import MappingProxyType
from typing import Any, NamedTuple

from stap_core.judging import Coverage
from stap_core.physics import model_of
from stap_core.result import Scored
from stap_core.running import require_affordable
from stap_ui.formats import exports
from stap_ui.formats.documents import to_json
from stap_ui.formats.saved import Saved
from stap_ui.formats.workspace import Workspace


class Context(NamedTuple):
    """What a file may hold besides the result."""

    workspace: Workspace | None = None  # where the dashboard saves it
    link: str = ""
    coverage: Coverage | None = None  # if it is known already
    has_charts: bool = False
    parts: Mapping[str, Any] = MappingProxyType({})  # of a report, by heading


class Output(NamedTuple):
    label: str
    meaning: str
    write: Callable[[Scored, Context], bytes]
    holds_the_filter: bool = False

    def require_affordable(self, scored: Scored) -> None:
        if self.holds_the_filter:
            require_affordable(model_of(scored.scenario, scored.waveform)[0].weights_cost(), scored.scenario)


def _with_the_workspace(write: Callable[[Scored, Workspace | None], bytes]) -> Callable[[Scored, Context], bytes]:
    return lambda scored, context: write(scored, context.workspace)


def _report(scored: Scored, context: Context) -> bytes:
    from stap_ui.report import Extras, render_report  # Plotly is slow to import

    extras = Extras(context.link, context.coverage, context.has_charts, context.parts)
    return render_report(context.workspace or Saved(scored).as_computed(), scored, extras).encode()


CODE_ALONE = "A CSV holds the code alone, without its scenario."
_ARRAYS = f"The code, the processor and the ideal filter ({exports.FILTER_AXES})."
OUTPUTS = {
    ".json": Output("Result (JSON)", "All your work, and the processor.", _with_the_workspace(to_json)),
    ".html": Output("Report (HTML)", "It opens offline, and prints on two sheets.", _report),
    ".csv": Output(
        "Code (CSV)",
        f"One row per transmitter, with the unit in the header. {CODE_ALONE}",
        lambda scored, _: exports.to_csv(scored),
    ),
    ".mat": Output("MATLAB (.mat)", _ARRAYS, _with_the_workspace(exports.to_mat), holds_the_filter=True),
    ".npz": Output("NumPy (.npz)", _ARRAYS, _with_the_workspace(exports.to_npz), holds_the_filter=True),
    ".sigmf": Output(
        "SigMF archive", "Opens as one recording, with a channel per antenna.", _with_the_workspace(exports.to_sigmf)
    ),
    ".tar": Output(
        "SigMF collection", "Unpacks to one recording per antenna.", _with_the_workspace(exports.to_sigmf_collection)
    ),
    ".py": Output(
        "Python snippet", "A short program that repeats this result.", _with_the_workspace(exports.to_snippet)
    ),
}
