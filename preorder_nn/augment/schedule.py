"""Until `experiments.neural` imports these from their new place."""

from preorder_nn.translators.schedule import (  # noqa: F401
    DEFAULT_SCHEDULE,
    DEFAULT_TAG,
    check_schedule,
    plan_mix,
    plan_rows,
    synthetic_steps,
)
