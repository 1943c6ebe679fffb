"""What frontier to find, and by which method."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, replace
from numbers import Integral
from typing import Any, Literal

from solver.common.errors import InputError
from solver.common.messages import Message, listed, nearest
from solver.inputs.forest import Forest
from solver.inputs.futures import has_harvests
from solver.inputs.settings import Settings
from solver.plans.objectives import (
    DEFAULT_PLANS,
    MOST_OBJECTIVES,
    OBJECTIVES,
    objective_sets,
    own_objectives,
    typed_name,
)

METHODS = ("prices", "weighting", "nsga2")
MOST_PLANS, MOST_PERIODS, MOST_SEED = 1000, 250, 2**32 - 1

Periods = int | Literal["years"] | None


@dataclass(frozen=True)
class Request:
    """The arguments of `solve`, checked.

    Its fields are hashed to tell whether a saved frontier is stale, so a new one must default to None.

    outputs: the names of the user's own that may be among the `objectives`. Only those that are, are kept.
    """

    objectives: Sequence[str] = ("value", "regulation")
    plans: int | None = None
    periods: Periods = None
    method: str = "prices"
    seed: int = 0
    outputs: Sequence[str] | None = None

    def __post_init__(self) -> None:
        given = self.objectives.split(",") if isinstance(self.objectives, str) else self.objectives
        asked = set(map(typed_name, given))
        usual = [objective.name for objective in OBJECTIVES.values()]
        own = [name for name in self.outputs or () if typed_name(name) not in usual]
        known = [*usual, *own]
        object.__setattr__(self, "objectives", tuple(name for name in known if typed_name(name) in asked))
        object.__setattr__(self, "outputs", tuple(name for name in own if name in self.objectives) or None)
        # NumPy's integers overflow in a product, and JSON cannot hold them.
        for name in ("plans", "periods", "seed"):
            if isinstance(getattr(self, name), Integral):
                object.__setattr__(self, name, int(getattr(self, name)))
        faults = [
            Message("request.unknown-objective", name=name, remedy=nearest(name, known))
            for name in sorted(asked - set(map(typed_name, known)))
        ]
        faults = [*(faults or self._objective_faults()), *self._other_faults()]
        if faults:
            raise InputError(*faults)

    def _objective_faults(self) -> Iterator[Message]:
        sets = [names for model in DEFAULT_PLANS for names in objective_names(model)]
        if self.outputs:
            usual = tuple(self.objectives[: -len(self.outputs)])
            if (
                usual not in [("value",), *objective_names("estate")]
                or len(self.objectives) > MOST_OBJECTIVES
            ):
                yield Message("outputs.objectives", given=listed(self.objectives))
        elif self.objectives not in sets:
            yield Message("request.objectives", sets=listed(f'"{",".join(names)}"' for names in sets))

    def _other_faults(self) -> Iterator[Message]:
        fewest = max(len(self.objectives), 2)
        if self.plans is not None and not _whole(self.plans, fewest, MOST_PLANS):
            yield Message("request.plans", fewest=fewest, most=MOST_PLANS, given=str(self.plans))
        if self.periods not in (None, "years") and not _whole(self.periods, 1, MOST_PERIODS):
            yield Message("request.periods", most=MOST_PERIODS, given=str(self.periods))
        if self.method not in METHODS:
            yield Message("request.unknown-method", name=self.method, remedy=nearest(self.method, METHODS))
        if self.method == "weighting" and self.periods:
            yield Message("request.weighting-in-periods")
        if not _whole(self.seed, 0, MOST_SEED):
            yield Message("request.seed", most=MOST_SEED, given=str(self.seed))

    @property
    def keys(self) -> tuple[str, ...]:
        """The objectives' keys, value first."""
        usual = (key for key, objective in OBJECTIVES.items() if objective.name in self.objectives)
        return (*usual, *(self.outputs or ()))

    @property
    def count(self) -> int:
        """How many plans to look for."""
        return self.plans or DEFAULT_PLANS[self.model][len(self.objectives) - 2]

    @property
    def model(self) -> str:
        """The model whose objectives these are."""
        if self.outputs:
            return "estate"
        return next(model for model in DEFAULT_PLANS if self.objectives in objective_names(model))

    def weighing(self, objectives: Sequence[str], settings: Settings) -> "Request":
        """The same for other `objectives`, which may be outputs of these `settings`."""
        return replace(self, objectives=objectives, outputs=tuple(settings.outputs))

    def saved(self) -> dict[str, Any]:
        """Its fields. `outputs` is there only if it names any, so that earlier versions can read the rest."""
        return {name: value for name, value in asdict(self).items() if value or name != "outputs"}


def usual_objectives(settings: Settings, forest: Forest | None = None) -> tuple[str, ...]:
    """The model's default. With no harvest to promise it is the first own output, or the ending stock."""
    if settings.model != "estate" or forest is None or has_harvests(forest):
        return objective_names(settings.model)[0]
    return "value", next(iter(own_objectives(settings.outputs)), "ending-stock")


def objective_names(model: str) -> list[tuple[str, ...]]:
    """Each set of objectives that the model offers, as a request names it. The first is its default."""
    return [tuple(objective.name for objective in some) for some in objective_sets(model)]


def _whole(number: object, least: int, most: int) -> bool:
    return isinstance(number, int) and least <= number <= most
