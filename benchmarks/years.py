"""What planning the first ten years one by one costs in time."""

import time
from collections.abc import Iterator

from benchmarks.forests import made_forest
from solver import Forest, Settings, solve
from tests.support import sample


def _seconds(forest: Forest, settings: Settings) -> float:
    """Of the processor, for a whole frontier."""
    began = time.process_time()
    solve(forest, settings)
    return time.process_time() - began


def run() -> Iterator[str]:
    own_curves = Settings(model="estate", horizon=40, period=5)
    solve(made_forest(20, seed=1), own_curves.changed(detail_years=10), plans=2)
    cases = {
        "`conifer-estate`, periods of 2 years": sample("conifer-estate"),
        "`mixed-estate`, periods of 2 years": sample("mixed-estate"),
        "1,000 made stands, each with its own curve, periods of 5 years": (
            made_forest(1000, seed=1),
            own_curves,
        ),
    }
    yield "| Forest | Periods only (s) | With 10 single years (s) | Ratio |"
    yield "|---|---|---|---|"
    for name, (forest, settings) in cases.items():
        supply = settings.changed(model="estate")
        without, detailed = (_seconds(forest, supply.changed(detail_years=years)) for years in (None, 10))
        yield f"| {name} | {without:.1f} | {detailed:.1f} | {detailed / without:.1f} |"
