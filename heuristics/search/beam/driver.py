"""Drives the beam search: run after run, forward and backward in time, each with a random guide.

One guide rarely suits a whole project, so the beam starts narrow and widens only as runs fail.
"""

import numpy as np

from splitplan.arrays.energy import Prices, find_prices
from splitplan.arrays.features import Feature, Traits
from splitplan.arrays.instance import FREE, Instance, is_plain, mirrored, per_activity, shortened
from splitplan.arrays.solution import Solution, mirrored_solution, solution_from_work
from splitplan.arrays.windows import Windows, open_period_counts, time_windows
from splitplan.common.compiler import Array
from splitplan.engine.context import EngineContext
from splitplan.engine.warm_up import WarmUp, warm_up

from ...sgs.critical_path import latest_finishes
from ...sgs.partial_schedule import new_partial
from .kernel import run_beam
from .parameters import BEAM
from .state import Guide, new_beam


def beam_applies(instance: Instance, makespan: int) -> bool:
    """Whether the beam can model the project, and its tables would be small enough.

    It needs durations that fit 16 bits, and resources that fit one word of the packed calendar.
    """
    durations = instance.modes["duration"]
    return bool(
        is_plain(instance, (FREE,))
        and 0 < durations.max() < 30_000
        and 0 < sum(full.bit_length() + 1 for full in instance.full.tolist()) <= 63
        and makespan * len(durations) <= BEAM.most_cells
    )


class BeamSearch:
    """One worker's runs."""

    def __init__(self, context: EngineContext, prices: Prices, stream: int) -> None:
        self._context = context
        self._prices = prices.resources
        self._found: Solution | None = None
        self._random = np.random.default_rng([context.seed, stream])
        self._runs = 0
        self._width = BEAM.first_width
        #: The work so far, in items that the annealer would decode in that time; and the sum of
        #: the runs' widths, which counts as so many schedules tried.
        self.effort = self.schedules = 0

    def step(self) -> None:
        """One run for a shorter schedule, or now and then for one as long, to guide the next."""
        random, makespan = self._random, self._context.best.makespan
        width = self._width ** random.uniform(BEAM.least_width_power, 1)
        if random.random() < BEAM.sideways_rate:
            self.attempt(makespan, width, random.choice(BEAM.sideways_split_penalties))
        elif not self.attempt(makespan - 1, width, random.choice(BEAM.split_penalties)):
            self._width *= BEAM.width_growth

    def attempt(self, target: int, wanted: float, split_penalty: float) -> bool:
        """Offer a schedule that ends by `target`, if a beam of about the `wanted` width finds one.

        A split counts as `split_penalty` periods of an average activity's work.
        """
        solution, instance = self._context.best.solution, self._context.instance
        assert solution is not None
        if self._found is not None and self._found.makespan == solution.makespan:
            solution = self._found
        self._runs += 1
        self.effort += BEAM.setup_effort
        backward = self._runs % 2 == 0
        if backward:
            instance, solution = mirrored(instance, target), mirrored_solution(solution, target)
        else:
            instance = shortened(instance, target)
        windows = time_windows(instance, target, self._allowed_modes(instance, solution))
        if windows is None:
            return False
        guide = self._guide(instance, windows, solution, split_penalty)
        width = int(min(wanted, 1 + BEAM.most_cells / 4 / max(target, len(solution.mode))))
        beam = new_beam(instance, guide, width)
        end = run_beam(instance, new_partial(instance), guide, beam, self._context.stop.flag)
        self.effort += int(beam.expanded[0]) * (BEAM.knapsack_nodes + len(solution.mode)) // 2
        self.schedules += width
        if end >= 0:
            modes = instance.activities["first_mode"] + beam.states[0, 0]["local_mode"]
            found = solution_from_work(instance, modes, beam.worked)
            self._found = mirrored_solution(found, target) if backward else found
            self._context.offer(self._found)
        return end >= 0

    def _guide(
        self, instance: Instance, windows: Windows, solution: Solution, split_penalty: float
    ) -> Guide:
        """A guide drawn at random around the prices and the schedule in hand."""
        random, target = self._random, windows.horizon
        durations = instance.modes["duration"][solution.mode]
        unit = max(1.0, BEAM.unit_share * durations.mean())
        prices = self._prices + random.choice(BEAM.price_floors) * self._prices.mean()
        prices *= (
            random.lognormal(0, BEAM.price_noise, len(prices)) * self._prices.sum() / prices.sum()
        )
        load = instance.demand @ prices
        period_value = prices @ instance.capacity
        if (by_lp := self._context.notes.lp_prices) is not None:
            share = random.choice(BEAM.lp_weights)
            load, period_value = (
                (1 - share) * load + share * by_lp,
                period_value * (1 + share * BEAM.lp_headroom),
            )
        trust = random.choice(BEAM.incumbent_weights)
        due = trust * solution.finish + (1 - trust) * latest_finishes(instance, durations, target)
        return Guide(
            load=load,
            urgency=BEAM.load_urgency * random.lognormal(0, BEAM.urgency_noise) * load
            + BEAM.base_urgency * random.lognormal(0, BEAM.urgency_noise),
            due=due + BEAM.due_noise * unit * random.normal(size=len(due)),
            scale=max(
                BEAM.scale_units * unit * random.lognormal(0, BEAM.scale_noise),
                target / BEAM.most_scales,
            ),
            open_count=open_period_counts(instance, windows),
            earliest=windows.earliest_start,
            period_value=period_value,
            split_cost=split_penalty * load[solution.mode].mean(),
        )

    def _allowed_modes(self, instance: Instance, solution: Solution) -> Array:
        """All modes, or those that the sets LP uses, or mostly those of `solution`.

        The beam knows no budgets and no groups, so an activity with either keeps its mode.
        """
        activities, owner = instance.activities, instance.modes["activity"]
        tied = activities["next_member"] != np.arange(len(activities))
        tied |= per_activity(instance, np.logical_or, instance.cost.sum(axis=1) > 0)
        draw, mixed = self._random.random(), self._context.notes.lp_modes
        if draw < BEAM.keep_modes_rate:
            tied |= self._random.random(len(tied)) < BEAM.keep_mode_chance
        choices = mixed if mixed is not None and draw > 1 - BEAM.lp_modes_rate else True
        return np.where(tied[owner], solution.mode[owner] == np.arange(len(owner)), choices)


def beam_warm_ups(traits: Traits) -> list[WarmUp]:
    """None for a project to which the beam cannot apply."""
    plain_links = {Feature.LAGS, Feature.LINK_TYPES}.isdisjoint(traits.features)
    return [_compile_beam] if plain_links and Feature.FREE in traits.features else []


@warm_up(seconds=5)
def _compile_beam(context: EngineContext) -> None:
    makespan = context.best.makespan
    BeamSearch(context, find_prices(context.instance, makespan), 0).attempt(makespan, 1, 0.0)
