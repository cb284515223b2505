"""Every format that a result can be saved in, by file extension. The pages and `--out` both read this."""

from collections.abc import Callable
from typing import NamedTuple

from stap_core.analysis.survey import Surveyor
from stap_core.physics.codes import baseline_name
from stap_core.physics.models import model_of
from stap_core.result import Scored
from stap_core.running.cost import Cost
from stap_ui.formats import exports
from stap_ui.formats.documents import to_json
from stap_ui.formats.exports import Context


class Output(NamedTuple):
    label: str
    meaning: str
    write: Callable[[Scored, Context], bytes]
    cost: Callable[[Scored, Context], Cost] = lambda scored, context: Cost(0, 0)


def _alone(write: Callable[[Scored], bytes]) -> Callable[[Scored, Context], bytes]:
    return lambda scored, context: write(scored)


def _filter_cost(scored: Scored, context: Context) -> Cost:
    return model_of(scored.scenario, scored.waveform)[0].weights_cost()


def _report_cost(scored: Scored, context: Context) -> Cost:
    """Its sensitivity check is left out, with a word, where that does not fit."""
    baseline = baseline_name(scored.scenario, context.baseline)
    return Surveyor(scored.scenario, context.requirement, baseline).cost(scored.waveform)


def _report(scored: Scored, context: Context) -> bytes:
    from stap_ui.report import render_report  # Plotly is slow to import

    return render_report(scored, context).encode()


OUTPUTS = {
    ".json": Output("Result (JSON)", "Scenario, settings and code. Opens under Open / save.", _alone(to_json)),
    ".html": Output("Report (HTML)", "One page with the charts. Opens offline.", _report, _report_cost),
    ".csv": Output("Code (CSV)", "One row per transmitter, with the unit in the header.", _alone(exports.to_csv)),
    ".mat": Output(
        "MATLAB (.mat)",
        f"The code and the receive filter ({exports.FILTER_AXES}).",
        _alone(exports.to_mat),
        _filter_cost,
    ),
    ".npz": Output(
        "NumPy (.npz)",
        f"The code and the receive filter ({exports.FILTER_AXES}).",
        _alone(exports.to_npz),
        _filter_cost,
    ),
    ".sigmf": Output("SigMF archive", "Opens as one recording, with a channel per antenna.", _alone(exports.to_sigmf)),
    ".tar": Output("SigMF collection", "Unpacks to one recording per antenna.", _alone(exports.to_sigmf_collection)),
    ".py": Output("Python snippet", "A short program that repeats this result.", _alone(exports.to_snippet)),
}
