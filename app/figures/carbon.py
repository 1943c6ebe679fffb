"""The carbon that a plan stores over time."""

from app.figures.base import (
    CHOSEN,
    FRONTIER,
    SECOND,
    SERIES,
    Figure,
    axis,
    figure,
    hover,
    line,
    on_calendar,
    plain,
    time_axis,
)
from app.messages import words
from solver.plans import Frontier, Plan


def carbon_over_time(frontier: Frontier, plan: Plan) -> Figure | None:
    """Beside no felling and the most valuable plan. None if it is not known."""
    own, best = plan.carbon_stocks, frontier.plan(1).carbon_stocks
    if own is None or best is None:
        return None
    curves = {
        "unfelled": (own.unfelled, SECOND, "dot"),
        "best": (None if plan.number == 1 else best.stock, FRONTIER, "dash"),
        "plan": (own.stock, CHOSEN, "solid"),
        "products": (own.products, SERIES[1], "solid"),
    }
    edges, traces = on_calendar(plan.settings, plan.horizon.edges), []
    for key, (tonnes, colour, dash) in curves.items():
        if tonnes is not None:
            name = words(f"carbon.line.{key}")
            traces.append(
                line(name, edges, tonnes.round(), colour, dash) | hover(f"{plain(name)}: %{{y:,.0f}} t")
            )
    return figure(
        traces, time_axis(plan.settings), axis(words("carbon.axis"), rangemode="tozero"), showlegend=True
    )
