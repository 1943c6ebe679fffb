"""ws3's even flow for the public model tsa24. `woodstock.py` runs this in ws3's own environment.

Arguments: the model's folder and the number of periods. Prints the seconds and the flow as JSON.
"""

import json
import sys
import time
from typing import Any


def even_flow(folder: str, periods: int) -> float:
    import ws3.forest
    import ws3.opt

    model = ws3.forest.ForestModel("tsa24", folder, 2020, horizon=periods, period_length=1, max_age=100)
    for section in ("landscape", "areas", "yields", "actions", "transitions"):
        getattr(model, f"import_{section}_section")()
    model.initialize_areas()
    model.add_null_action()
    model.reset_actions()

    def cut(model: Any, path: Any) -> dict[int, float]:
        """Straight from the curve, which is several times as quick as ws3's `compile_product`."""
        steps = (node.data() for node in path)
        return {
            step["period"]: step["area"] * model.dtypes[step["dtk"]].ycomp("totvol")[step["age"]]
            for step in steps
            if step["acode"] == "harvest"
        }

    problem = model.add_problem(
        "even",
        {"z": lambda model, path: sum(cut(model, path).values()), "cut": cut},
        cflw_e={"cut": (dict.fromkeys(model.periods, 0.0), 1)},
        acodes=["null", "harvest"],
        sense=ws3.opt.SENSE_MAXIMIZE,
        # Land that may not be cut would only slow it.
        mask=("?", "1", "?", "?", "?"),
    )
    problem.solve()
    return float(problem.z()) / periods


if __name__ == "__main__":
    import ws3.forest  # noqa: F401 (start-up is not timed)

    start = time.perf_counter()
    flow = even_flow(sys.argv[1], int(sys.argv[2]))
    print(json.dumps({"seconds": time.perf_counter() - start, "flow": flow}))
