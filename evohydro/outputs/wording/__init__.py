"""A result in plain words, the same in the terminal, the workbook and the report.

The templates reach all of it by the one name `wording`.
"""

from evohydro.outputs.wording.advice import NO_KNEE, choice, gain, held_out, loses
from evohydro.outputs.wording.bounds import (
    BOUND_TITLES,
    bound_meaning,
    bound_table,
    front_gap,
    gaps,
    missing_bound,
)
from evohydro.outputs.wording.labels import (
    Total,
    axis,
    capitalised,
    design,
    is_count,
    key_axis,
    key_words,
    listed,
    setting,
    total,
    totals,
)
from evohydro.outputs.wording.notes import (
    RESCORED,
    assumptions,
    end_tolerance,
    held_out_used,
    is_assumption,
    stress_tests,
)
from evohydro.outputs.wording.numbers import (
    amount,
    change,
    counted,
    decimals_for,
    fixed,
    is_same,
    number,
    percent,
    period,
    pretty,
    significant,
)
from evohydro.outputs.wording.verdicts import (
    against_baseline,
    is_sound,
    no_baseline,
    same_everywhere,
    verdict,
    when,
    wishes,
)
