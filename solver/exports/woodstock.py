"""A Woodstock model's plans as files: a schedule section, tables and a workbook."""

import io
import json
from collections.abc import Callable, Iterable, Iterator, Sequence

import numpy as np
import pandas as pd

from solver.common.language import ENGLISH, in_language
from solver.common.messages import Message
from solver.common.notations import HUNDREDTHS, TEXT
from solver.common.versions import version
from solver.exports import woodstock_sentences as sentences
from solver.exports.csv_files import WARNING, by_plan_csv, to_csv
from solver.exports.results import SUMMARY_FORMAT
from solver.exports.sheets import Chart, Heading, Sheet, new_book
from solver.plans.woodstock import WoodstockFrontier, WoodstockPlan

_OF_A_PLAN: dict[str, Callable[[WoodstockPlan], pd.DataFrame]] = {
    "outputs": WoodstockPlan.outputs,
    "operations": WoodstockPlan.operations,
    "constraints": WoodstockPlan.constraints,
}
MODEL_TABLES = (*_OF_A_PLAN, "frontier")
# Below the heading of one of Excel's sheets.
_MOST_ROWS = 1_048_575
_WHOLE = "0"


def schedule_section(plan: WoodstockPlan, warnings: Sequence[Message] = ()) -> bytes:
    """It has a column of locks only if an action treats locked land."""
    outline, done = plan.outline, plan.treatments
    has_locks = bool(done.lock.any())
    themes = (f"TH{number}" for number in range(1, len(outline.themes) + 1))
    remarks = [
        *warnings,
        Message("woodstock.written-by", model=outline.name, plan=plan.name, version=version()),
        " ".join([*themes, "AGE", "AREA", *["LOCK"] * has_locks, "ACTION", "PERIOD"]),
    ]
    lines = [f"; {' '.join(str(remark).split())}" for remark in remarks]
    for period, action, kind, age, lock, area in zip(*(column.tolist() for column in done), strict=True):
        size = np.format_float_positional(area, precision=12, fractional=False, trim="-")
        words = *outline.types[kind], age, size, *[lock] * has_locks, outline.actions[action], period
        lines.append(" ".join(map(str, words)))
    text = "\n".join([*lines, ""])
    try:
        # Woodstock is a Windows program, and reads the codes in the page in which it wrote them.
        return text.encode("windows-1252")
    except UnicodeEncodeError:
        return text.encode()


def _by_plan(name: str, plans: Iterable[WoodstockPlan]) -> bytes:
    return b"".join(by_plan_csv((plan.number, _OF_A_PLAN[name](plan)) for plan in plans))


def model_csv(
    name: str, frontier: WoodstockFrontier, plan: WoodstockPlan, warnings: Sequence[Message]
) -> bytes:
    """One of MODEL_TABLES, for one plan or else the frontier. Any warnings get a last column."""
    table = _OF_A_PLAN[name](plan) if name in _OF_A_PLAN else frontier.table()
    if "plan" not in table:
        table.insert(0, "plan", plan.number)
    if warnings:
        table[WARNING] = " ".join(map(str, warnings))
    return to_csv(table, "%.12g").encode("utf-8-sig")


def _summary(
    frontier: WoodstockFrontier, plan: WoodstockPlan, warnings: Sequence[Message]
) -> Iterator[tuple[Message, Message | str | float]]:
    outline = frontier.outline
    yield from ((Message("outdated.warning"), warning) for warning in warnings)
    yield Message("woodstock.sheet.model"), outline.name
    yield Message("woodstock.sheet.periods"), outline.length
    if frontier.period:
        yield Message("woodstock.sheet.years"), frontier.period
    if outline.objective:
        yield Message("woodstock.sheet.aim"), outline.objective
    yield from sentences.scores(frontier, plan)
    remarks = *sentences.standing(frontier, plan), *sentences.explanations(plan)
    yield from ((Message("woodstock.sheet.remark"), remark) for remark in remarks)
    yield from ((Message("woodstock.sheet.notice"), notice) for notice in frontier.notices.messages)


def _headings(**notations: str) -> dict[str, Heading]:
    return {name: (Message(f"woodstock.column.{name}"), notation) for name, notation in notations.items()}


def _outputs(frontier: WoodstockFrontier, plan: WoodstockPlan) -> Sheet:
    """A column an output, from today on."""
    periods = np.arange(frontier.outline.length + 1)
    years = {"last_year": periods * frontier.period} if frontier.period else {}
    names = {f"output {place}": one.name for place, one in enumerate(frontier.outline.outputs)}
    table = pd.DataFrame({"period": periods, **years, **dict(zip(names, plan.amounts, strict=True))})
    headings = _headings(period=_WHOLE, last_year="General") | {
        key: (name, HUNDREDTHS) for key, name in names.items()
    }
    return Sheet(
        Message("woodstock.sheet.outputs"), table, headings, [Message("woodstock.sheet.outputs-note")]
    )


def _sheets(frontier: WoodstockFrontier, plan: WoodstockPlan) -> Iterator[Sheet]:
    outline = frontier.outline
    themes = {
        f"theme_{number}": (description or Message("woodstock.theme", number=number), TEXT)
        for number, description in enumerate(outline.themes, 1)
    }
    operations = plan.operations()
    yield Sheet(
        Message("woodstock.sheet.schedule"),
        operations[: _MOST_ROWS - 1],
        _headings(period=_WHOLE, action=TEXT, age=_WHOLE, lock=_WHOLE, area=HUNDREDTHS) | themes,
        [Message("woodstock.sheet.cut-short")] * (len(operations) >= _MOST_ROWS),
    )
    if len(outline.row_sign):
        signs = [str(Message(f"woodstock.sign.{one}")) for one in ("equal", "least", "most")]
        figures = dict.fromkeys(("achieved", "required", "missed", "shadow_price", "cost"), HUNDREDTHS)
        yield Sheet(
            Message("woodstock.sheet.constraints"),
            plan.constraints().assign(sign=np.array(signs, object)[outline.row_sign]),
            _headings(constraint=TEXT, period=_WHOLE, sign=TEXT, **figures),
        )
    if len(frontier) > 1:
        table = frontier.table()
        scored = {
            name: (one.label, HUNDREDTHS)
            for name, one in zip(table.columns[2:], outline.weighed, strict=False)
        }
        headings = _headings(plan=_WHOLE, objective=HUNDREDTHS, objective_bound=HUNDREDTHS) | scored
        yield Sheet(Message("woodstock.sheet.frontier"), table, headings)


def model_workbook(
    frontier: WoodstockFrontier, plan: WoodstockPlan, warnings: Sequence[Message] = ()
) -> bytes:
    buffer = io.BytesIO()
    with new_book(buffer) as book:
        summary = Message("woodstock.sheet.summary")
        book.pairs(summary, plan.name, _summary(frontier, plan, warnings))
        for sheet in (_outputs(frontier, plan), *_sheets(frontier, plan)):
            book.table(sheet.name, sheet.table, sheet.headings, notes=sheet.notes)
            if "objective" in sheet.table:
                book.chart(
                    sheet.name, "G2", sheet, Chart(sheet.name, sheet.table.columns[2], ["objective"], False)
                )
    return buffer.getvalue()


def model_results(
    frontier: WoodstockFrontier,
    chosen: WoodstockPlan,
    detailed: Sequence[int] | None = None,
    warnings: Sequence[Message] = (),
) -> dict[str, bytes]:
    """What `solve` and `export` write. The plans that are `detailed` each get a schedule section too."""
    plans = [frontier.plan(number) for number in detailed] if detailed else [chosen]
    with in_language(ENGLISH):
        summary = {
            "format": SUMMARY_FORMAT,
            "version": version(),
            "model": "woodstock",
            "periods": frontier.outline.length,
            "period": frontier.period,
            "objective": frontier.outline.objective,
            "objectives": [one.name for one in frontier.outline.weighed],
            "plans": len(frontier),
            "suggested": frontier.suggested,
            "chosen": chosen.number,
            "is_replayed": chosen.is_replayed,
            "explanations": [str(sentence) for sentence in sentences.explanations(chosen)],
            "notices": [*map(str, warnings), *frontier.notices],
        }
    return {
        "plan.xlsx": model_workbook(frontier, chosen, warnings),
        "plan.seq": schedule_section(chosen, warnings),
        **{
            f"plan-{plan.number}.seq": schedule_section(plan, warnings)
            for plan in plans
            if plan is not chosen
        },
        "frontier.csv": to_csv(frontier.table()).encode(),
        "outputs.csv": _by_plan("outputs", frontier),
        "operations.csv": _by_plan("operations", plans),
        "constraints.csv": _by_plan("constraints", plans),
        # Last, as the sign of success.
        "summary.json": json.dumps(summary, indent=2, ensure_ascii=False).encode(),
    }
