"""The user's own outputs in words: their headings, and their amounts in their own units."""

from typing import Literal

from solver.common.messages import Message, verbatim
from solver.inputs.prescription_settings import OwnOutput, output_title

# What a figure is: an amount as it stands, so much a year, or a stock summed over the years.
Span = Literal["plain", "a-year", "times-years"]


def span_by_period(output: OwnOutput) -> Span:
    """That of a period's figure."""
    return "plain" if output.is_stock else "a-year"


def span_of_score(output: OwnOutput) -> Span:
    if output.scored_by == "total":
        return "times-years" if output.is_stock else "plain"
    return span_by_period(output)


def sensibly(figure: float) -> float:
    """To four significant digits, but no coarser than a whole unit."""
    return float(f"{figure:.4g}" if abs(figure) < 1000 else round(figure)) + 0.0


def after_figure(output: OwnOutput) -> str:
    """Its unit as it follows a figure, which is "" if it has none."""
    return f" {output.forest_unit}".rstrip()


def own_amount(output: OwnOutput, figure: float, span: Span) -> Message:
    """Such as '1,250 kg a year'."""
    return Message(f"outputs.amount.{span}", figure=sensibly(figure), unit=after_figure(output))


def with_unit(text: Message, output: OwnOutput, span: Span) -> Message:
    """Such as 'Berries (kg a year)'."""
    if output.forest_unit:
        return Message(f"outputs.with-unit.{span}", text=text, unit=output.forest_unit)
    return text if span == "plain" else Message(f"outputs.without-unit.{span}", text=text)


def as_scored(text: Message, output: OwnOutput) -> Message:
    """Such as '120 m³ on average'."""
    is_highest = output.scored_by == "lowest" and not output.more_is_better
    return Message(f"outputs.scored.{'highest' if is_highest else output.scored_by}", text=text)


def period_heading(name: str, output: OwnOutput) -> Message:
    """Of its figures by period."""
    return with_unit(verbatim(output_title(name)), output, span_by_period(output))
