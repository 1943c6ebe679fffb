"""A saved plan against today's files and settings: whether they read alike, and which rules it breaks."""

from dataclasses import replace

import numpy as np
import pandas as pd

from solver.common.arrays import numeric_column
from solver.common.dates import moment, years_between
from solver.common.errors import InputError
from solver.common.messages import Message
from solver.inputs.forest import Forest, with_rules
from solver.inputs.land import leaving_times
from solver.inputs.named_columns import columns_for_costs, standard_columns
from solver.inputs.prescriptions import Prescriptions
from solver.inputs.settings import Settings
from solver.plans.frontier import Frontier
from solver.plans.plan import Outdated, Plan

# Years. Rules are typed as dates.
_A_DAY = 1 / 365
# The rules on the whole forest, against which only a solve checks a plan.
_FOREST_RULES = (
    *("limits", "peak_percent", "ending_stock", "min_age", "max_age", "supply_over_years"),
    *("green_up", "max_opening", "mean_opening", "corner_neighbours", "neighbour_distance"),
    *("replant", "replant_within", "retention_percent"),
)


def reads_as_solved(frontier: Frontier, forest: Forest | None) -> bool:
    """Whether `forest`, read today with the frontier's own files and settings, is the one that it planned.

    None stands for files that are now refused. Columns that are only carried along do not count.
    """
    if forest is None:
        return False
    try:
        today = with_rules(forest, frontier.settings)
    except InputError:
        return False
    solved = frontier.forest
    used = [
        *standard_columns(frontier.settings),
        *columns_for_costs(frontier.settings, solved.stands.columns),
    ]
    return (
        _same_columns(solved.stands, today.stands, [name for name in used if name != "reserved"])
        and np.array_equal(solved.reserved, today.reserved)
        and _same_columns(_used_yields(solved), _used_yields(today), ["curve", "age", "volume"])
        and _same_prescriptions(solved.prescriptions, today.prescriptions)
    )


def _same_prescriptions(one: Prescriptions | None, other: Prescriptions | None) -> bool:
    if one is None or other is None:
        return one is other
    names = ("stands", "first", "names", "years", "action", "action_names", "products", "is_per_stand")
    if not all(np.array_equal(getattr(one, name), getattr(other, name)) for name in names):
        return False
    first, second = (
        {**own.figures, " value": own.value, " ending": own.ending_value} for own in (one, other)
    )
    return first.keys() == second.keys() and all(
        np.allclose(np.array(first[name], float), np.array(second[name], float), rtol=1e-9, equal_nan=True)
        for name in first
    )


def _used_yields(forest: Forest) -> pd.DataFrame:
    if forest.yields is None:
        return pd.DataFrame()
    named = {key for name in ("curve", "regrowth_curve") for key in forest.stands.get(name, ())}
    used = forest.yields[forest.yields["curve"].isin(named)] if named else forest.yields
    return used.sort_values(["curve", "age"])


def _same_columns(one: pd.DataFrame, other: pd.DataFrame, names: list[str]) -> bool:
    """A column that is absent equals one that is empty."""
    if len(one) != len(other):
        return False
    for name in names:
        columns = [table[name] if name in table else pd.Series(np.nan, table.index) for table in (one, other)]
        if all(map(pd.api.types.is_numeric_dtype, columns)):
            first, second = (column.to_numpy(dtype=float) for column in columns)
            is_same = np.allclose(first, second, rtol=1e-9, atol=1e-9, equal_nan=True)
        else:
            first_texts, second_texts = (column.astype(object).fillna("").tolist() for column in columns)
            is_same = first_texts == second_texts
        if not is_same:
            return False
    return True


def as_outdated(plan: Plan, reason: Message, forest: Forest | None, settings: Settings) -> Plan:
    """The same plan, marked with the `reason` why it is out of date and with the rules that it now breaks.

    `forest` and `settings` are today's. With no forest, the rules are laid on the plan's own.
    """
    reasons = [reason]
    if any(getattr(settings, name) != getattr(plan.settings, name) for name in _FOREST_RULES):
        reasons.append(Message("outdated.other-limits"))
    return replace(plan, outdated=Outdated(tuple(reasons), _breaches(plan, forest, settings)))


def _breaches(plan: Plan, forest: Forest | None, settings: Settings) -> dict[str, Message]:
    names = plan.forest.stands["stand"].to_numpy()
    ruled = _ruled(forest or _without_rules(plan.forest), settings)
    today = ruled.stands.assign(reserved=ruled.reserved).set_index("stand").reindex(names)
    is_worked = np.bincount(plan.operation_arrays.stand, minlength=len(names)) > 0
    is_gone = today["reserved"].isna().to_numpy()
    is_reserved = today["reserved"].eq(True).to_numpy()

    date = plan.settings.inventory_date
    shift = years_between(date, settings.inventory_date)
    earliest = numeric_column(today, "earliest") + shift
    latest = numeric_column(today, "latest") + shift
    time = plan.movable_times
    # A stand that was felled before today's inventory date has its rules for the next crop.
    is_due = ~(time < shift) & ~is_reserved
    if plan.horizon.detail:
        # Such a plan gives dates that lie between two of its own to the year or the period that holds them.
        opens_in, closes_in, felled_in = (
            plan.horizon.period_of(one) for one in (np.nan_to_num(earliest), latest, time)
        )
        is_due &= ~((opens_in == felled_in) & (closes_in == felled_in) & np.isfinite(latest + time))
    is_late = np.where(np.isnan(time), latest < plan.horizon.end, time > latest + _A_DAY)

    found = {}
    for place in np.flatnonzero(is_due & (time < earliest - _A_DAY)):
        opens = moment(date, earliest[place])
        found[names[place]] = Message(
            "outdated.too-early", stand=names[place], time=moment(date, time[place]), opens=opens
        )
    for place in np.flatnonzero(is_due & is_late):
        found[names[place]] = Message(
            "outdated.too-late", stand=names[place], closes=moment(date, latest[place])
        )
    leaves = pd.Series(leaving_times(ruled.stands, settings), ruled.stands["stand"]).reindex(names).to_numpy()
    done = plan.operation_arrays
    for place in np.unique(done.stand[done.time > leaves[done.stand] + shift + _A_DAY]):
        found[names[place]] = Message(
            "land.worked-after-leaving", stand=names[place], when=moment(date, leaves[place] + shift)
        )
    for name, followed in plan.choices()[["stand", "prescription"]].to_numpy():
        rule = settings.rules.get(name)
        if rule and (rule.prescription not in (None, followed) or followed in (rule.ruled_out or ())):
            found[name] = Message("outdated.other-prescription", stand=name, name=followed)
    for name in names[is_worked & is_reserved]:
        found[name] = Message("outdated.reserved", stand=name)
    for name in names[is_worked & is_gone]:
        found[name] = Message("outdated.gone", stand=name)
    return found


def _without_rules(forest: Forest) -> Forest:
    return replace(
        forest, stands=forest.stands.drop(columns=["earliest", "latest", "reserved"], errors="ignore")
    )


def _ruled(forest: Forest, settings: Settings) -> Forest:
    """With as many of the rules as fit it."""
    names = set(forest.stands["stand"])
    rules = {name: rule for name, rule in settings.rules.items() if name in names}
    try:
        return with_rules(forest, settings.model_copy(update={"rules": rules}))
    except InputError:
        return with_rules(forest, settings.model_copy(update={"rules": rules, "subset": {}}))
