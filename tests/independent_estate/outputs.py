"""A yield table's further columns as outputs, from docs/reference/estate.md, in small steps of time."""

import functools

import numpy as np


class TableOutputs:
    def __init__(self, yields, settings):
        self.outputs = settings.outputs
        self.points = {}
        for name in self.outputs:
            for curve, rows in yields.dropna(subset=name).groupby("curve"):
                points = {0.0: 0.0} | dict(zip(rows["age"], rows[name], strict=True))
                self.points[name, curve] = np.array(sorted(points.items())).T
        self._sum = functools.cache(self._sum)

    def _at(self, name, curve, ages):
        return np.interp(ages, *self.points[name, curve]) if (name, curve) in self.points else 0 * ages

    def _sum(self, name, curve, youngest, oldest):
        """The trapezoids are exact, since every age of a table is whole and so is among theirs."""
        ages = np.unique([youngest, *np.arange(np.ceil(youngest), oldest), oldest])
        return np.trapezoid(self._at(name, curve, ages), ages)

    def of_crop(self, name, land, crop, period, is_before):
        """What a crop adds in a period, before the time of its operations or after: a flow, a year."""
        if crop is None:
            return 0.0
        start, end = land.edges[period : period + 2]
        curve = land.parent(crop.curve)[0]
        if self.outputs[name].kind == "stock":
            return 0.0 if is_before else float(self._at(name, curve, np.array(end - crop.born)))
        times = (start, land.time(period)) if is_before else (land.time(period), end)
        return self._sum(name, curve, *(max(time - crop.born, 0.0) for time in times)) / (end - start)

    def of_step(self, name, land, step):
        before = self.of_crop(name, land, step.before, step.period, True)
        return before + self.of_crop(name, land, step.crop, step.period, False)
