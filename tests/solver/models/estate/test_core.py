"""Graphs that no crop would give, through the core and the search alone."""

import itertools

import numpy as np
import pytest
from pytest import approx

from solver import Settings
from solver.models.estate.core.drafting import Arcs, Draft, entries_of, within_horizon
from solver.models.estate.core.ending_values import best_policy, terms_of
from solver.models.estate.core.estate import Estate
from solver.models.estate.core.graph import GROW, Stands
from solver.models.estate.core.grid import Grid
from solver.models.estate.core.joining import Joiner
from solver.models.estate.core.market import Term, market_of
from solver.models.estate.core.outputs import outputs_of
from solver.models.estate.core.recursion import respond, workspace_for
from solver.models.estate.divided.master import VALUE, Master
from solver.models.estate.divided.programme import Programme
from solver.models.estate.rows.requirements import requirements_of
from solver.models.estate.rows.sums import rows_of
from solver.plans.operations import CLEARCUT

OUTPUTS = outputs_of((), (), ())
KEYS = tuple(one.key for one in OUTPUTS)
IS_SCALED = np.array([one.is_scaled for one in OUTPUTS])


def drafted(choices, stands, periods):
    """`choices[state]` lists an action, its m³/ha and its outcomes as shares and next states, the usual last.

    All take a period. Each stand has an own block of one state, which leads at once to its shared state.
    """
    draft = Draft(OUTPUTS, 1, 1 + len(stands))
    shared = draft.add_states(np.zeros(len(choices), int), 0)
    own = draft.add_states(1 + np.arange(len(stands)), 0)
    draft.add_arcs(Arcs(own, shared[stands], 0, 0, {}))
    for state, options in enumerate(choices):
        for action, volume, outcomes in options:
            for left, (share, following) in zip(range(len(outcomes))[::-1], outcomes, strict=True):
                amounts = {"volume": volume, "revenue": volume}
                arcs = Arcs(shared[[state]], shared[[following]], 0, 0, amounts, action, 1, share, left > 0)
                draft.add_arcs(arcs)
    graph, position = draft.finished(periods)
    return graph, position[shared], position[own]


def programme_of(choices, states, area, ending, grid, interest, limits=(), price=None):
    graph, shared, own = drafted(choices, states, grid.count)
    size = len(area)
    zeros = np.zeros(size, np.intp)
    values = np.zeros(graph.state.max() + 1)
    values[graph.state[shared]] = ending
    classes = zeros if price is None else np.arange(size)
    terms = [] if price is None else [Term("volume", "revenue", np.ones(grid.count + 1), rate=1)]
    rates = np.c_[np.ones(size), zeros if price is None else price]
    stands = Stands(
        *(own, 1 + np.arange(size), zeros, np.array(area, float), zeros, np.ones(size)),
        *(rates, classes, zeros, zeros, values),
        *entries_of(graph, zeros[: classes.max() + 1]),
        IS_SCALED,
        market_of(KEYS, grid.count, terms),
    )
    joiner = Joiner(size)
    joiner.add(*within_horizon(graph, stands, grid.count))
    graph, stands = joiner.joined(np.arange(size))
    regions = 1 + len(limits)
    estate = Estate(
        **{"grid": grid, "interest": interest, "keys": KEYS, "outputs": OUTPUTS},
        **{
            "stock_today": 0,
            "carbon_today": 0,
            "reserved_carbon": [],
            "wood": {},
            "kind": zeros,
            "may_open": [],
        },
        **{"graph": graph, "stands": stands, "names": ("",), "zones": np.ones((1, regions), bool)},
        reserved=np.zeros((regions, grid.count, len(OUTPUTS))),
        stand_stock=np.zeros(1),
        market=stands.market,
        rates=rates,
        fixed_costs=np.zeros((regions, grid.count)),
        overheads=0.0,
    )
    settings = Settings(model="estate", limits=limits)
    return Programme(estate, rows_of(estate, requirements_of(grid, settings, (), range(1), 0, None)))


def test_stocfor1():
    """Netlib's STOCFOR1 (Gassmann 1989), as eight age classes that need no curve."""
    area = [0.241, 0.125, 1.404, 2.004, 9.768, 16.385, 2.815, 61.995]
    volume = [0, 0, 16, 107, 217, 275, 298, 306]
    worth = np.array([320.3417, 356.1874, 398.437, 448.2349, 506.9294, 564.9294, 587.9294, 595.9294])
    discount, burns = 0.905063, 0.06258
    # States 8 to 15 are the same classes just grown, so that the land left uncut at the end is told apart.
    choices = [
        [(GROW, 0, [(burns, 0), (1 - burns, 8 + age)]), *[(CLEARCUT, volume[age], [(1, 0)])] * (age > 1)]
        for age in [*range(8), *range(1, 8), 7]
    ]
    ending = np.r_[np.zeros(8), worth * discount**7 / (1 - burns)]
    limits = [{"max_fall_percent": 10, "max_rise_percent": 10}]
    grid = Grid(7, 20.0, 0.0)
    programme = programme_of(choices, np.arange(8), area, ending, grid, discount ** (-1 / 20) - 1, limits)
    solution = Master(programme).solve(VALUE, programme.rows.levels)
    assert [solution.reached, solution.bound] == approx([41_131.98] * 2, abs=0.05)


def random_choices(random, states):
    def outcomes():
        shares = random.dirichlet(np.ones(random.integers(1, 4)))
        return list(zip(shares, random.choice(states, len(shares), replace=False), strict=True))

    return [
        [
            (random.choice([GROW, CLEARCUT]), random.uniform(0, 9), outcomes())
            for _ in range(random.integers(1, 4))
        ]
        for _ in range(states)
    ]


def backward(choices, ending, prices, charges):
    """Each state's value today. Only the usual outcome goes on paying the charges."""
    free = charged = np.array(ending)
    for price, charge in zip(prices[::-1], charges[::-1], strict=True):

        def worth(option, usual, charge, price=price, free=free):
            action, volume, (*others, (share, following)) = option
            cash = price * volume - charge * (action == CLEARCUT)
            return cash + share * usual[following] + sum(chance * free[other] for chance, other in others)

        charged = np.array([max(worth(one, charged, charge) for one in options) for options in choices])
        free = np.array([max(worth(one, free, 0) for one in options) for options in choices])
    return charged


@pytest.mark.parametrize("seed", range(5))
def test_random_graphs_with_several_outcomes_prices_and_charges(seed):
    random = np.random.default_rng(seed)
    choices = random_choices(random, 6)
    ending, price, charges = random.uniform(0, 20, 6), random.uniform(0, 3, 40), random.uniform(0, 9, 5)
    states = np.arange(40) % 6
    programme = programme_of(choices, states, np.ones(40), ending, Grid(5, 1.0, 0.0), 0.25, price=price)
    estate, prices = programme.estate, programme.prices(np.zeros(1))
    values = programme.each(programme.best(prices, np.arange(40), with_chance=True))[0]
    work = workspace_for(estate.graph, estate.stands, with_charges=True)
    for stand, state in enumerate(states):
        own = (1 + price[stand]) * 0.8 ** np.arange(5)
        assert values[stand] == approx(backward(choices, ending, own, 0 * charges)[state])
        found = respond(estate.graph, estate.stands, work, prices, stand, charges, -1, np.zeros(5, np.int32))
        assert found == approx(backward(choices, ending, own, charges)[state])


@pytest.mark.parametrize("seed", range(5))
def test_values_for_ever_are_the_best_of_every_policy(seed):
    choices = random_choices(np.random.default_rng(seed), 5)
    graph, shared, _ = drafted(choices, [0], 1)
    terms = terms_of(graph, market_of(KEYS, 1), 1.0 * (np.array(KEYS) == "revenue"), IS_SCALED, 0.97)
    policy = best_policy(graph, terms, np.zeros(1, np.intp), np.ones((1, 1, 1)))
    best = np.zeros(5)
    for chosen in itertools.product(*choices):
        moves = np.zeros((5, 5))
        for state, (_, _, outcomes) in enumerate(chosen):
            for share, following in outcomes:
                moves[state, following] = share
        best = np.maximum(best, np.linalg.solve(np.eye(5) - 0.97 * moves, [one[1] for one in chosen]))
    assert policy.value[policy.offset[0] + shared] == approx(best)
