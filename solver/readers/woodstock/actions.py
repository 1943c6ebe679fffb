"""The actions and transitions sections."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace

from solver.common.messages import Message
from solver.inputs.woodstock import DEATH, MOST_AGE, Action, Mask, Place, Target, Transition, Where, key_of
from solver.readers.woodstock.scanning import Scanner, condition, ranges
from solver.readers.woodstock.state import Line, ModelState, TooMuch

MOST_ACTIONS = 250
MOST_TARGETS = 100
# Percents that add up to so nearly 100, such as three of 33.33, are taken for shares of their sum.
_ROUNDING = 0.1
# Death's place among the actions, until all the others are known.
_LAST = -1


def read_actions(state: ModelState, lines: Iterable[Line]) -> None:
    """Death is added as the last."""
    state.action_sets[DEATH] = frozenset([_LAST])
    operable: dict[int, list[Where]] = defaultdict(list)
    partial: dict[int, set[str]] = defaultdict(set)
    # What the lines under the last keyword add to. They are skipped after a faulty keyword.
    keyword = ""
    subject = ""
    aggregates: list[Line] = []
    for line in lines:
        with state.noting_faults():
            if line.keyword.startswith("*"):
                keyword = "*"
                subject = _start(state, line)
                keyword = line.keyword
                aggregates += [line] * (keyword == "*AGGREGATE")
                if keyword == "*PARTIAL" and line.words[2:]:
                    _add_partial(state, line, line.words[2:], partial, subject)
            elif keyword == "*OPERABLE":
                mask, rest = state.mask(line, line.text)
                scanner = Scanner(state, line, rest)
                where = Where(mask, condition(scanner))
                scanner.end()
                for action in state.action_sets[subject]:
                    operable[action].append(where)
            elif keyword == "*AGGREGATE":
                state.action_sets[subject] = state.action_sets[subject].union(
                    *(state.action_set(line, word) for word in line.words)
                )
            elif keyword == "*PARTIAL":
                _add_partial(state, line, line.words, partial, subject)
            elif keyword != "*":
                raise line.expected("keyword", line.text)
    for line in aggregates:
        with state.noting_faults():
            state.check_aggregate(line, bool(state.action_sets[key_of(line.words[1])]), state.action_sets)
    last = len(state.actions)
    state.actions.append(Action(DEATH, Place(), is_lock_exempt=True))
    state.action_sets = {
        key: frozenset(last if one == _LAST else one for one in own) for key, own in state.action_sets.items()
    }
    for place in range(_LAST, last):
        state.actions[place] = replace(
            state.actions[place], operable=tuple(operable[place]), partial=frozenset(partial[place])
        )


def _add_partial(
    state: ModelState, line: Line, names: list[str], partial: dict[int, set[str]], subject: str
) -> None:
    for name in names:
        if key_of(name) not in state.unread_yields:
            state.used_yield(line, name)
    for action in state.action_sets[subject]:
        partial[action].update(map(key_of, names))


def _start(state: ModelState, line: Line) -> str:
    """Reads a line with a keyword, and gives the key of the action or the aggregate that it names."""
    if line.keyword not in ("*ACTION", "*AGGREGATE", "*OPERABLE", "*PARTIAL"):
        raise line.unread()
    if not line.rest:
        raise line.expected("name", "")
    name, *others = line.words[1:]
    key = key_of(name)
    if line.keyword in ("*OPERABLE", "*PARTIAL"):
        state.action_set(line, name)
        if line.keyword == "*OPERABLE" and others:
            raise line.expected("end", others[0])
        if line.keyword == "*OPERABLE" and key == DEATH:
            state.take_reading(line, "operable-death")
    elif key in state.action_sets:
        raise line.unread(name) if key == DEATH else line.twice(name)
    elif line.keyword == "*AGGREGATE":
        state.action_sets[key] = frozenset()
    else:
        _add_action(state, line, name, others)
    return key


def _add_action(state: ModelState, line: Line, name: str, words: list[str]) -> None:
    if len(state.actions) == MOST_ACTIONS:
        raise TooMuch(line.place.fault(Message("woodstock.too-many.actions", most=MOST_ACTIONS)))
    resets, *others = words or [""]
    flags = {key_of(word) for word in others if word.startswith("_")}
    description = " ".join(word for word in others if not word.startswith("_"))
    state.action_sets[key_of(name)] = frozenset([len(state.actions)])
    state.actions.append(Action(name, line.place, description, key_of(resets) == "Y", "_LOCKEXEMPT" in flags))
    if key_of(resets) not in ("Y", "N"):
        raise line.expected("yes-or-no", resets)
    if flags - {"_LOCKEXEMPT"}:
        raise line.unread(min(flags - {"_LOCKEXEMPT"}))


def read_transitions(state: ModelState, lines: Iterable[Line]) -> None:
    found: dict[int, list[Transition]] = defaultdict(list)
    places: dict[int, list[tuple[Place, Mask, bool]]] = defaultdict(list)
    actions: frozenset[int] | None = None
    source: Line | None = None
    # None after a fault, which would only be followed by one about the percents.
    where: Where | None = None
    targets: list[Target] = []

    def close() -> None:
        with state.noting_faults():
            if source and where:
                transition = Transition(where, _as_shares(state, source, targets))
                for action in actions or ():
                    found[action].append(transition)
                    places[action].append((source.place, where.mask, not where.condition[0]))

    for line in lines:
        if line.keyword in ("*CASE", "*SOURCE"):
            close()
            source = line if line.keyword == "*SOURCE" else None
            where = None
            targets = []
        with state.noting_faults():
            if line.keyword == "*CASE":
                actions = frozenset()
                if (
                    len(line.words) == 2
                    and line.rest[0] != "_"
                    and key_of(line.rest) not in state.action_sets
                ):
                    # If this is a slip for another action, that one is refused for having no transition.
                    state.ignore(line, line.text)
                else:
                    actions = state.action_set(line, line.rest)
            elif line.keyword == "*SOURCE" and actions is not None:
                mask, rest = state.mask(line, line.rest)
                scanner = Scanner(state, line, rest)
                bounds = ranges(scanner)
                scanner.end()
                where = Where(mask, bounds)
            elif line.keyword == "*TARGET" and source:
                sound, where = where, None
                targets.append(_target(state, line))
                where = sound
            elif line.keyword in ("*SOURCE", "*TARGET"):
                raise line.expected("case", f"({line.words[0]})")
            else:
                raise line.expected("keyword", line.text)
    close()
    for place, own in found.items():
        state.note_hidden(places[place])
        state.actions[place] = replace(state.actions[place], transitions=tuple(own))


def _target(state: ModelState, line: Line) -> Target:
    """Its `share` is still a percent."""
    codes, words = state.land_type(line, line.rest, may_stay=True)
    percent, *others = words or [""]
    target = Target(codes, state.number(line, percent.removesuffix("%")))
    if target.share < 0:
        raise line.expected("percent", percent)
    for keyword, figure in zip(others[::2], [*others[1::2], ""], strict=False):
        if key_of(keyword) == "_AGE":
            target = target._replace(age=state.whole(line, figure, 0, MOST_AGE))
        elif key_of(keyword) == "_LOCK":
            target = target._replace(lock=state.whole(line, figure, 0, MOST_AGE))
            state.take_reading(line, "lock")
        else:
            raise line.unread(keyword.partition("(")[0])
    return target


def _as_shares(state: ModelState, source: Line, targets: list[Target]) -> tuple[Target, ...]:
    total = sum(target.share for target in targets)
    if len(targets) > MOST_TARGETS:
        raise source.place.error(Message("woodstock.too-many.targets", most=MOST_TARGETS))
    if abs(total - 100) > _ROUNDING + 1e-9:
        raise source.place.error(Message("woodstock.percents", total=total))
    if abs(total - 100) > 1e-9:
        state.take_reading(source, "percents")
    return tuple(target._replace(share=target.share / total) for target in targets if target.share)
