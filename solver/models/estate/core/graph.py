"""All that can happen to the stands, as states and the arcs between them. Every figure is a hectare's.

States come in blocks. A stand starts in an *own* block, whose states each belong to one period and whose
outputs its scale multiplies. From there it passes into a *shared* block, whose states can recur in any
period. Stands that are alike use the same blocks.

Where the first periods are short, what starts in one of them meets the later periods at ages of its own. Its
states in the shared block are then *dated*: each belongs to one period, like those of an own block.
So are all the states of land that leaves the forest, until it has left.
"""

from typing import NamedTuple

from solver.common.arrays import Flags, Floats, Ints
from solver.models.estate.core.market import Market

# Stands for minus infinity, which compiled loops may assume that they never meet.
IMPOSSIBLE = -1e100
# Beside the places in the table of actions: growing on, and starting a crop. Neither is listed as an
# operation. What a start costs is reported with the clearcut before it.
GROW = -1
START = -2
# What the label of land with no crop starts with. No crop's name has a line break.
NO_CROP = "\n"
# What a label starts with that is a prescription's own name for an action, in the place of a crop.
NAMED = NO_CROP + "\t"
# Where an arc leads: to the shared block, within the own block, or by chance to the shared block.
SHARED, OWN, BY_CHANCE = range(3)


class StandGraph(NamedTuple):
    """Arrays have an entry an arc. A state's arcs are together, and the last of them stands for the state.

    What may happen by chance instead of an arc, such as a fire, is an arc just before it. Their shares add up
    to 1. An arc that takes no time leads to an earlier entry, so that a period is one pass over a block.
    Where chance leads within an own block, a stand has no one path, and only `divided.network` can plan it.

    first: by block and depth, the first arc. A state's depth is its period in an own block, and the first
        period in which it can occur in a shared one.
    next, leads, periods, share: the state that follows, where that is, the 0 or 1 periods that this takes,
        and the share of the land that goes there.
    earlier: how many arcs of its state come before it.
    rival: how far back the state's previous choice is, or 0 if there is none.
    has_chance: whether the arc before it is a chance of the same choice.
    entry: for a chance, which of its block's entries it leads to.
    state: the number of its state.
    is_dated: whether its state, in a shared block, occurs only in the period of its depth. At each depth
        those come last.
    action, opens: its place in the table of actions, or GROW or START, and whether it leaves an opening.
    crop, following: labels, as places in the estate's names: of what stands there, and of what grows on.
    percent: of the volume, that a thinning takes by choice.
    amounts: of each output that is no delivery, shape (arcs, outputs).
    first_output, end_output: the range outside which its amounts are 0.
    has_flows: whether any of them is no stock.
    """

    first: Ints
    next: Ints
    leads: Ints
    periods: Ints
    share: Floats
    earlier: Ints
    rival: Ints
    has_chance: Flags
    entry: Ints
    state: Ints
    is_dated: Flags
    action: Ints
    opens: Flags
    crop: Ints
    following: Ints
    percent: Floats
    amounts: Floats
    first_output: Ints
    end_output: Ints
    has_flows: Flags


class Stands(NamedTuple):
    """Where the planned stands are in a graph. The first arrays have an entry a stand.

    start, own_block, shared_block: its state today, and its blocks.
    area [ha], zone: the zone says which limits it comes under.
    scale: what the scaled outputs of its own block are multiplied by.
    rates: a row of its own prices, costs and distances, for the terms of the `market`.
    price_class: stands of one class have the same shared block, zone and rates.
    own_ending, shared_ending: added to a state's number, the place in `ending` of what the state is worth
        today if the horizon ends in it.
    first_entry, entry_state: by class, where `entry_state` lists the entries that chance can lead to. It has
        a column for each dated period, with the entry's state then, and a last one for all the others.
    is_scaled: by output.
    """

    start: Ints
    own_block: Ints
    shared_block: Ints
    area: Floats
    zone: Ints
    scale: Floats
    rates: Floats
    price_class: Ints
    own_ending: Ints
    shared_ending: Ints
    ending: Floats
    first_entry: Ints
    entry_state: Ints
    is_scaled: Flags
    market: Market
