"""The tuning constants of clause learning."""

from typing import NamedTuple


class LearningParameters(NamedTuple):
    """Compiled code reads these as constants."""

    #: Each conflict multiplies the activities of all literals by this.
    decay: float = 0.95
    #: The conflicts from one restart to the next.
    restart: int = 100
    #: The most explanations that are asked for in order to drop one literal from a clause.
    minimise: int = 20
    #: Energy reasoning that finds nothing skips up to a quarter of this many calls in a row.
    longest_pause: int = 400
    #: After this many conflicts the learned clauses are thinned out. So many are kept at first,
    #: and `kept_a_conflict` more for each conflict so far.
    conflicts_a_reduction: int = 2000
    first_kept: int = 2000
    kept_a_conflict: float = 0.03
    #: A search for a better schedule turns back toward the best after this many conflicts.
    rephase: int = 100
    #: After so many seconds or conflicts a search looks at the incumbent, and trades clauses.
    seconds_a_step: float = 0.05
    conflicts_a_step: int = 500
    #: Learned clauses are traded up to this many decision levels among their literals.
    traded_glue: int = 6
    #: A search that rests is kept the clauses of this many steps of the others.
    inbox_steps: int = 50
    #: A trial of no more conflicts than this takes little longer than its formula takes to build.
    cheap_conflicts: int = 300
    #: The most lists of watches, learned clauses, and literals in those.
    most_buckets: int = 1_000_000
    most_clauses: int = 200_000
    most_words: int = 8_000_000
    #: The most pairs of activities that get a literal for their order.
    most_orders: int = 15_000
    #: No formula is built past these: activities; variables; the values of all variables together.
    most_activities: int = 1_000
    most_variables: int = 30_000
    most_values: int = 3_000_000
    #: Nor past this many variables for each second left. Building one holds up the other workers.
    variables_a_second: int = 1_500


LEARNING = LearningParameters()
