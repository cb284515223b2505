"""Does a real radar do its job, and what would? The verdict, its map, the advice and sizing, on top of the solver."""

from stap_core.judging.advice import AS_IS, CODE, QUICK_CODE, Change, advice_plan, alternating_halves
from stap_core.judging.assessment import Assessment
from stap_core.judging.choice import (
    NO_LIMIT_DB,
    USUAL_LOSS_DB,
    WORTH_A_NEW_CODE,
    Brief,
    FoundBy,
    carried,
    choose_code,
    turn_cycles,
    without_a_limit,
)
from stap_core.judging.coverage import (
    Coverage,
    coverage_plan,
    mapped,
    require_an_area,
    standing_alone,
    whole,
    whole_cost,
)
from stap_core.judging.explanation import Parts, parts_of_the_change
from stap_core.judging.payload import Payload, present_payload
from stap_core.judging.sizing import Sizing, power_by_length, sized, sizing_cost
from stap_core.judging.verdict import (
    Origin,
    Standing,
    Verdict,
    affordable_check,
    designed_code,
    judge,
    origin_of,
    verdict_cost,
)
