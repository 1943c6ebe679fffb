"""What `solve` and `export` write only on request: totals by a column, and the report."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from app.projects.sample_hashes import are_made
from app.projects.schema import Project
from solver.common import ENGLISH, in_language
from solver.inputs import Forest
from solver.plans import Frontier, Plan, Totals, ValueChange


@dataclass(frozen=True)
class Extras:
    """The flags for totals and the report. One that is None was not given. The last two come from no flag."""

    totals_by: str | None = None
    report: bool = False
    prepared_by: str | None = None
    with_schedule: bool | None = None
    forest_name: str | None = None
    language: str | None = None
    scenario: str = ""
    is_made: bool = False

    @property
    def wants_report(self) -> bool:
        about_it = (self.prepared_by, self.with_schedule, self.forest_name, self.language)
        return self.report or any(one is not None for one in about_it)

    @property
    def flags(self) -> dict[str, object]:
        """Whether each kind of flag was given."""
        return {"--totals-by": self.totals_by, "--report": self.wants_report}

    def check(self) -> None:
        if self.wants_report:
            from app.report import check_wording

            check_wording(self.forest_name or "", self.prepared_by or "", self.language or ENGLISH)

    def for_project(self, project: Project, blobs: Mapping[str, bytes], forest: Forest) -> "Extras":
        """With what the project has saved wherever no flag was given."""
        saved = project.exports
        column = saved.totals_by if saved.totals_by in forest.stands else None
        filled = replace(self, totals_by=column if self.totals_by is None else self.totals_by)
        if not self.wants_report:
            return filled
        state = project.state
        return replace(
            filled,
            prepared_by=saved.prepared_by if self.prepared_by is None else self.prepared_by,
            with_schedule=saved.with_schedule if self.with_schedule is None else self.with_schedule,
            forest_name=(saved.forest_name or project.name) if self.forest_name is None else self.forest_name,
            scenario=state.scenario.name if len(state.scenarios) > 1 else "",
            is_made=are_made(blobs[file.digest] for file in state.files.values()),
        )

    def report_of(
        self,
        frontier: Frontier,
        plan: Plan,
        free: Frontier | None,
        totals: Totals | None,
        change: ValueChange | None,
    ) -> bytes:
        from app.report import Subject, document

        subject = Subject(
            frontier=frontier,
            plan=plan,
            name=self.forest_name or "",
            scenario=self.scenario,
            is_made=self.is_made,
            prepared_by=self.prepared_by or "",
            with_schedule=self.with_schedule is not False,
            totals=totals,
            free_frontier=free,
            change=change,
        )
        with in_language(self.language or ENGLISH):
            return document(subject).encode()
