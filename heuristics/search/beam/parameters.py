"""The beam search's tuning constants."""

from typing import NamedTuple


class BeamParameters(NamedTuple):
    """Each run draws its guide at random, and a tuple lists the values that it draws from."""

    #: The knapsack search of a state visits this many sets, and keeps this many as children.
    knapsack_nodes: int = 150
    children: int = 4
    #: The width starts here, and grows by this factor after each run that fails. A run takes
    #: the width to a power drawn between `least_width_power` and 1.
    first_width: float = 8.0
    width_growth: float = 1.1
    least_width_power: float = 0.6
    #: The most cells of a table: periods times modes, or states times activities or periods.
    most_cells: int = 4_000_000
    #: The effort of setting up a run, in items that the annealer would decode in that time.
    setup_effort: int = 20_000
    #: The share of the runs that only seek another schedule as long as the incumbent.
    sideways_rate: float = 0.25
    #: The cost of a split in those runs and in the others, in periods of an average activity.
    sideways_split_penalties: tuple[float, ...] = (0.0, 0.1, 0.5)
    split_penalties: tuple[float, ...] = (0.0, 0.0, 0.0, 0.1)
    #: This share of the mean price is added to each resource's, so that none is free, and each
    #: price gets log-normal noise of this spread.
    price_floors: tuple[float, ...] = (0.03, 0.3, 0.3)
    price_noise: float = 0.18
    #: The weight of the sets LP's prices in a mode's load, once there are any. At a weight of 1
    #: a period is taken to hold `lp_headroom` more.
    lp_weights: tuple[float, ...] = (0.0, 0.5, 0.85)
    lp_headroom: float = 0.125
    #: The weight of the incumbent's finishes in the due times, beside the latest finishes.
    incumbent_weights: tuple[float, ...] = (0.0, 0.3, 0.6, 0.8)
    #: The time unit is this share of the mean duration. Due times get noise of `due_noise` units.
    unit_share: float = 0.25
    due_noise: float = 0.5
    #: A mode's urgency is `load_urgency` * load + `base_urgency`, each with log-normal noise.
    load_urgency: float = 0.6
    base_urgency: float = 0.04
    urgency_noise: float = 0.7
    #: The guide's scale in units, its log-normal noise, and the most scales in the makespan.
    scale_units: int = 5
    scale_noise: float = 0.5
    most_scales: int = 500
    #: In this share of the runs, each activity keeps the incumbent's mode with `keep_mode_chance`.
    #: In another share, only the modes that the sets LP uses are allowed.
    keep_modes_rate: float = 0.25
    keep_mode_chance: float = 0.7
    lp_modes_rate: float = 0.3


BEAM = BeamParameters()
