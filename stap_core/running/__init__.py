"""Costs and limits, progress and cancellation, and work on many cores."""

from stap_core.running.cost import Cost
from stap_core.running.limits import (
    MEGABYTE,
    Limits,
    current_limits,
    describe_duration,
    is_affordable,
    is_hosted,
    reading_echoes,
    require_affordable,
    worker_environment,
)
from stap_core.running.monitor import Cancelled, Monitor
from stap_core.running.parallel import Plan, Rows, Task, core_count
