"""One year's work on a page for the crew: a map, and a list to tick off."""

import numpy as np

from app.figures.map import STILL_OPEN, drawing, legend, painting
from app.figures.work_steps import work_steps
from app.messages import AppMessage, words
from app.report import about
from app.report.schedule import work_list
from app.session.open_project import OpenProject
from app.templates import rendered
from solver.common import InputError, Message


def crew_sheet_html(opened: OpenProject, step: int) -> str:
    plan = opened.plan
    plan.check_rules()
    steps, painted = work_steps(plan), painting(plan)
    if step not in range(len(steps.names)):
        raise InputError(AppMessage("map.no-work"))
    worked = {
        place: colour for colour, places in painted["periods"][step]["worked"].items() for place in places
    }
    period = painted["periods"][step]
    colours = {place: colour for colour, places in period["unstocked"].items() for place in places}
    colours |= {place: STILL_OPEN for _, places in period["openings"] for place in places} | worked
    green_up = plan.settings.green_up
    in_order = np.argsort(plan.operation_arrays.time, kind="stable")
    return rendered(
        "sheet.html",
        title=words("report.sheet-title", project=opened.project.name, when=steps.names[step]),
        about=about(opened),
        warnings=plan.warnings,
        totals=steps.totals(step),
        caution=Message("openings.on-their-dates", years=green_up) if plan.openings and green_up else "",
        print=words("report.print"),
        map=drawing(plan.forest.shapes) if plan.forest.shapes else None,
        colours=[colours.get(place, idle) for place, idle in enumerate(painted["idle"])],
        names={place: painted["names"][place] for place in worked},
        legend=legend(plan),
        north=words("shell.script.north"),
        schedule=work_list(plan, steps.of_operation[in_order] == step),
    )
