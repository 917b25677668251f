"""The tuning constants of the time-indexed methods."""

from typing import NamedTuple


class AscentParameters(NamedTuple):
    """Of the Lagrangian relaxation. Compiled code reads these as constants."""

    #: A multiplier moves by about this many temperatures in a step, and that of a budget by less.
    step: float = 0.3
    budget_step: float = 0.09
    #: How fast Adam's two moments follow the gradient, and what is added to the second.
    mean_rate: float = 0.1
    square_rate: float = 0.01
    floor: float = 1e-4
    #: The ascent for a state goes on until it is refuted by this much, so as to refute others too.
    enough: float = 0.3
    #: The steps of a first ascent and the temperatures at its two ends.
    steps: int = 400
    first_temperature: float = 0.03
    last_temperature: float = 0.002
    #: One that fails by less than this share of the makespan is repeated, so many times as long.
    near: float = 0.02
    longer: int = 4
    most_steps: int = 30_000
    #: Modes are ruled out after so many steps, or sooner once those have passed so many cells.
    steps_a_batch: int = 50
    cells_a_batch: int = 5_000_000
    #: The most activities, and the most cells of a table: periods times codes, or times links.
    most_activities: int = 1_000
    most_cells: int = 1_500_000
    #: The nodes of pricing in each period, for the capacity of a derived resource.
    pricing_nodes: int = 5_000


class StateParameters(NamedTuple):
    """Of the search over states."""

    #: The most certificates, and the most cells of all together.
    certificates: int = 24
    most_cells: int = 6_000_000
    #: The most bytes of all states of one search.
    most_bytes: int = 100_000_000
    #: A search gives up at a layer if so many like it, for each period left, would not fit.
    layers_a_period: float = 0.15
    #: The steps of the first ascent. A rough one guides a beam better than a long one does.
    root_steps: int = 400
    beam_steps: int = 250
    #: The steps of the ascent for a state, and the temperatures at its two ends.
    steps: int = 150
    first_temperature: float = 0.012
    last_temperature: float = 0.002
    #: Ascents are tried in layers of more states than this. They get this share of the time that
    #: expanding the layer would take, and for each state that they drop, the time of so many.
    least_states: int = 10_000
    trial_share: float = 0.15
    states_saved: float = 6.0
    #: What a certificate has dropped is multiplied by this from one period to the next.
    memory: float = 0.7
    #: The states or nodes of one step. The most nodes for one parent, in a beam and otherwise.
    states_a_step: int = 20_000
    nodes_a_step: int = 300_000
    beam_nodes: int = 1_000
    most_nodes: int = 5_000_000
    #: A beam's first width, and its growth after each run that fails.
    first_width: float = 30.0
    width_growth: float = 1.5


ASCENT, STATES = AscentParameters(), StateParameters()
