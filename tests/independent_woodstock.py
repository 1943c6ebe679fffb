"""Random Woodstock models, as plain Python and as text, with a linear programme for them.

It shares no code with the solver, and is Model III: a variable for each action on each class of land.
"""

import random
from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

ZONES = ("north", "south", "hill")
LOWLAND = ("north", "south")
COVERS = ("wild", "planted", "thinned", "bare")
OUTPUTS = ("cut", "felled", "stock", "old", "value")


@dataclass
class Made:
    """Land is a zone, a cover, an age and a lock."""

    periods: int
    areas: list
    curves: dict
    prices: list
    rate: float
    timing: str
    lifespans: dict
    thin_ages: tuple
    fell_volume: int
    last_hill_felling: int
    thin_lock: int
    success: int
    is_salvage_exempt: bool
    no_thinning_in: int
    objective: tuple = ()
    constraints: list = field(default_factory=list)

    def volume(self, zone, cover, age):
        """Straight between the table's ages, and level after the last."""
        if cover == "bare":
            return 0.0
        ages, volumes = self.curves[zone in LOWLAND, cover]
        return float(np.interp(age, ages, volumes))

    def discount(self, period):
        years = 5 * period - {"FULL": 0, "HALF": 2.5, "NONE": 5}[self.timing]
        return (1 + self.rate / 100) ** -years

    def outcomes(self, action, zone, cover, age, lock, period):
        """Each share with the land that it becomes, or nothing if the action is not allowed."""
        if lock and not (action == "salvage" and self.is_salvage_exempt):
            return []
        if action == "thin" and cover in ("wild", "planted") and period != self.no_thinning_in:
            is_due = self.thin_ages[0] <= age <= self.thin_ages[1]
            return [(1.0, (zone, "thinned", age, self.thin_lock))] * is_due
        if action == "fell" and self.volume(zone, cover, age) >= self.fell_volume:
            if zone == "hill" and period > self.last_hill_felling:
                return []
            if age >= 8:
                return [(0.3, (zone, "wild", 1, lock)), (0.7, (zone, "bare", 0, lock))]
            return [(1.0, (zone, "bare", 0, lock))]
        if action == "salvage" and (age >= 11 or (zone == "south" and cover == "thinned")):
            return [(1.0, (zone, "bare", 0, max(lock, 1)))]
        if action == "plant" and cover == "bare" and age <= 1:
            share = self.success / 100
            return [(share, (zone, "planted", 0, lock)), (1 - share, (zone, "wild", 0, lock))]
        return []

    def yields(self, action, land, outcomes, period):
        zone, cover, age, _ = land
        volume = self.volume(zone, cover, age)
        cut = {"fell": volume, "salvage": 0.6 * volume, "plant": 0.0}.get(action)
        if action == "thin":
            cut = volume - sum(share * self.volume(*after[:3]) for share, after in outcomes)
        price = self.prices[min(period, len(self.prices)) - 1]
        value = (cut * price - 900 * (action == "plant")) * self.discount(period)
        return {"cut": cut, "felled": action in ("fell", "salvage"), "value": value, f"cut({zone})": cut}

    def standing(self, zone, cover, age, lock):
        return {"stock": self.volume(zone, cover, age), "old": age >= 7 and cover != "bare"}

    def files(self):
        """As an analyst might have written it."""
        tables = []
        for (is_low, cover), (ages, volumes) in self.curves.items():
            tables.append(f"*Y {'lowland' if is_low else '!lowland'} {cover}")
            if ages == list(range(len(ages))):
                tables += [f"vol 1 {' '.join(map(str, volumes[1:5]))}", " ".join(map(str, volumes[5:]))]
            else:
                tables += [
                    "_AGE vol",
                    *(f"{age} {volume}" for age, volume in zip(ages, volumes, strict=True)),
                ]
        sections = {
            "run": [f"*LENGTH {self.periods}"],
            "con": [f"least {self.fell_volume}", "planting 300 * 3"],
            "lan": ["*THEME Zone", *ZONES, "*AGGREGATE lowland", " ".join(LOWLAND), "*THEME Cover", *COVERS],
            "are": [
                f"*A {z} {c} {age} {area}" + f" _LOCK {lock}" * bool(lock)
                for z, c, age, lock, area in self.areas
            ],
            "yld": [
                *tables,
                *("*Y ? ?", "vol 1 0", "*YT ? ?", f"price 1 {' '.join(map(str, self.prices))}"),
                *("*YC ? ?", f"disc _DISCOUNTFACTOR({self.rate}%, 5, {self.timing})"),
                *("rot _MULTIPLY(vol, 0.4)", "sound _SUBTRACT(vol, rot)"),
            ],
            "act": [
                *("*ACTION thin N Thinning", "*OPERABLE thin"),
                *(f"? {c} _AGE >= {self.thin_ages[0]} AND _AGE <= {self.thin_ages[1]}" for c in COVERS[:2]),
                *("*PARTIAL thin", "vol", "*ACTION fell Y", "*OPERABLE fell", "lowland ? vol >= #least"),
                f"hill ? vol >= #least AND _CP <= {self.last_hill_felling}",
                "*ACTION salvage Y" + " _LOCKEXEMPT" * self.is_salvage_exempt,
                *("*OPERABLE salvage", "? ? _AGE >= 11", "south thinned _AGE >= 0"),
                *("*ACTION plant Y", "*OPERABLE plant", "? bare _AGE = 0 OR _AGE = 1"),
                *("*AGGREGATE clear", "fell salvage"),
            ],
            "trn": [
                *("*CASE thin", "*SOURCE ? ?", f"*TARGET ? thinned 100 _LOCK {self.thin_lock}"),
                *(
                    "*CASE fell",
                    "*SOURCE ? ? @AGE(8.._MAXAGE)",
                    "*TARGET ? wild 30 _AGE 1",
                    "*TARGET ? bare 70",
                ),
                *(
                    "*SOURCE ? ?",
                    "*TARGET ? bare 100",
                    "*CASE salvage",
                    "*SOURCE ? ?",
                    "*TARGET ? bare 100 _LOCK 1",
                ),
                *("*CASE plant", "*SOURCE ? ?", f"*TARGET ? planted {self.success}"),
                f"*TARGET ? wild {100 - self.success}",
                *("*CASE _DEATH", "*SOURCE ? bare", "*TARGET ? wild 100"),
                *("*SOURCE ? ? @YLD(vol, 200..9999)", "*TARGET ? wild 50", "*TARGET ? bare 50"),
            ],
            "lif": [f"? {cover} {age}" for cover, age in self.lifespans.items()],
            "out": [
                *("*OUTPUT cut(_TH1) Volume", "*SOURCE ? ? fell vol + thin vol +", "? ? salvage sound"),
                *("*OUTPUT felled", "*SOURCE clear _AREA", "*OUTPUT stock", "*SOURCE _INVENT vol"),
                *("*OUTPUT old", "*SOURCE ? !bare @AGE(7.._MAXAGE) _INVENT _AREA"),
                *(
                    "*OUTPUT sown",
                    "*SOURCE plant _AREA",
                    "*OUTPUT value",
                    "*SOURCE (cut * price - sown * #planting) * disc",
                ),
            ],
            "opt": [
                *(
                    "*OBJECTIVE",
                    self._objective_text(),
                    "*EXCLUDE",
                    f"thin {self.no_thinning_in}",
                    "*CONSTRAINTS",
                ),
                *map(_constraint_text, self.constraints),
            ],
        }
        return {f"made.{ending}": "\r\n".join(lines).encode() for ending, lines in sections.items()}

    def _objective_text(self):
        kind, output = self.objective
        has_goal = any(one["weight"] for one in self.constraints)
        penalty = f" {'-' if kind.startswith('_MAX') else '+'} _PENALTY(_ALL)" * has_goal
        return f"{kind} {output}{penalty} 1.._LENGTH"


def _constraint_text(one):
    name, size = one["output"], one["size"]
    text = {
        "even": f"_EVEN({name})",
        "band": f"_EVEN({name}, {size}%)",
        "ndy": f"_NDY({name})",
        "seq": f"_SEQ({name}, {size}%, 10%)",
        "keep": f"{name} - {size / 100} * {name}[0] >= 0",
        "lag": f"{name} >= {size / 100} * {name}[-1]",
        "most": f"{name} <= {size}",
        "least": f"{name} >= {size}",
        "equal": f"{name} = {size}",
    }[one["kind"]]
    goal = f" _GOAL(g{one['kind']}, {one['weight']})" * bool(one["weight"])
    return f"{text} {one['first']}..{one['last']}{goal}"


def made(seed):
    draw = random.Random(seed)
    periods = draw.randint(3, 7)
    curves = {}
    for is_low in (True, False):
        for cover, gain in (("wild", 1), ("planted", 1.3), ("thinned", 0.75)):
            ages = draw.choice([list(range(12)), [0, 3, 5, 10, 14]])
            top = gain * (300 if is_low else 220)
            curves[is_low, cover] = ages, [round(top * (1 - 0.78**age) ** 2) for age in ages]
    areas = [
        (
            draw.choice(ZONES),
            draw.choice(COVERS[:3]),
            draw.randint(0, 12),
            draw.choice([0, 0, 0, 2]),
            draw.randint(5, 90),
        )
        for _ in range(draw.randint(4, 9))
    ]
    model = Made(
        periods=periods,
        areas=areas,
        curves=curves,
        prices=[draw.randint(20, 50) for _ in range(draw.randint(2, periods))],
        rate=draw.choice([2, 4.5]),
        timing=draw.choice(["FULL", "HALF", "NONE"]),
        lifespans={"bare": 2, "planted": draw.randint(9, 15), "?": draw.randint(10, 13)},
        thin_ages=(draw.randint(2, 4), draw.randint(4, 6)),
        fell_volume=draw.choice([101, 143]),
        last_hill_felling=draw.randint(1, periods),
        thin_lock=draw.randint(0, 3),
        success=draw.choice([60, 85]),
        is_salvage_exempt=draw.random() < 0.5,
        no_thinning_in=draw.randint(1, periods),
        objective=draw.choice(
            [("_MAX", "value")] * 3 + [("_MAXMIN", "cut"), ("_MIN", "old"), ("_MINMAX", "stock")]
        ),
    )
    choices = [
        *(
            ("even", "cut", 0),
            ("band", "cut", 20),
            ("ndy", "cut", 0),
            ("ndy", "stock", 0),
            ("seq", "felled", 25),
        ),
        *(("keep", "stock", 70), ("keep", "old", 50), ("lag", "stock", 90), ("most", "felled", 40)),
        *(("least", "cut", 2500), ("equal", "felled", 20), ("most", "cut(north)", 1500)),
    ]
    for kind, output, size in draw.sample(choices, draw.randint(1, 3)):
        first = draw.randint(1, 2)
        own = {
            "kind": kind,
            "output": output,
            "size": size,
            "first": first,
            "last": draw.randint(first + 1, periods),
        }
        model.constraints.append(own | {"weight": draw.choice([0, 0, 0, 0.5, 30])})
    return model


class Programme:
    """A linear form is a dictionary by variable, with the constant under None."""

    def __init__(self, model):
        self.model = model
        self.bounds = []
        self.equal = []
        self.outputs = defaultdict(lambda: defaultdict(float))
        present = defaultdict(lambda: defaultdict(float))
        for *land, area in model.areas:
            present[tuple(land)][None] += area
            self._count(0, model.standing(*land), {None: area})
        for period in range(1, model.periods + 1):
            for action in ("thin", "fell", "salvage", "plant"):
                present = self._act(present, action, period)
            present = self._grow(self._die(present), period)

    def variable(self, least=0):
        self.bounds.append((least, None))
        return len(self.bounds) - 1

    def _count(self, period, amounts, form):
        for name, amount in amounts.items():
            _add(self.outputs[name, period], form, amount)

    def _act(self, present, action, period):
        after = defaultdict(lambda: defaultdict(float))
        for land, form in present.items():
            outcomes = self.model.outcomes(action, *land, period)
            if outcomes:
                done, left = self.variable(), self.variable()
                self.equal.append(_sum((form, 1), ({done: 1, left: 1}, -1)))
                self._count(period, self.model.yields(action, land, outcomes, period), {done: 1})
                for share, new in outcomes:
                    after[new][done] += share
                form = {left: 1}
            _add(after[land], form, 1)
        return after

    def _die(self, present):
        after = defaultdict(lambda: defaultdict(float))
        spans = self.model.lifespans
        for (zone, cover, age, lock), form in present.items():
            if age < spans.get(cover, spans["?"]):
                _add(after[zone, cover, age, lock], form, 1)
                continue
            is_tall = self.model.volume(zone, cover, age) >= 200
            covers = ["wild"] if cover == "bare" else ["wild", "bare"] if is_tall else [cover]
            for new in covers:
                _add(after[zone, new, 0, lock], form, 1 / len(covers))
        return after

    def _grow(self, present, period):
        after = defaultdict(lambda: defaultdict(float))
        for (zone, cover, age, lock), form in present.items():
            older = zone, cover, age + 1, max(lock - 1, 0)
            _add(after[older], form, 1)
            self._count(period, self.model.standing(*older), form)
        return after

    def _rows(self, one):
        """Forms that must not be negative."""
        x = {period: self.outputs[one["output"], period] for period in range(self.model.periods + 1)}
        kind, size = one["kind"], one["size"]
        span = range(one["first"], one["last"] + 1)
        if kind == "band":
            top = {self.variable(None): 1}
            return [
                row
                for t in span
                for row in (_sum((top, 1), (x[t], -1)), _sum((x[t], 1), (top, size / 100 - 1)))
            ]
        one_sided = {
            "ndy": lambda t: [[(x[t], 1), (x[t - 1], -1)]] * (t > span[0]),
            "even": lambda t: [[(x[t], way), (x[t - 1], -way)] for way in (1, -1)] * (t > span[0]),
            "seq": lambda t: (
                [[(x[t], 1), (x[t - 1], -0.9)], [(x[t], -1), (x[t - 1], 1 + size / 100)]] * (t > span[0])
            ),
            "keep": lambda t: [[(x[t], 1), (x[0], -size / 100)]],
            "lag": lambda t: [[(x[t], 1), (x[t - 1], -size / 100)]],
            "most": lambda t: [[(x[t], -1), ({None: size}, 1)]],
            "least": lambda t: [[(x[t], 1), ({None: size}, -1)]],
            "equal": lambda t: [[(x[t], way), ({None: size}, -way)] for way in (1, -1)],
        }[kind]
        return [_sum(*parts) for t in span for parts in one_sided(t)]

    def optimum(self, constraints=None, floors=()):
        """The objective, or None if there is no plan. A floor is an output, a score, a sign and a figure."""
        kind, output = self.model.objective
        sign = 1 if kind.startswith("_MAX") else -1
        periods = range(1, self.model.periods + 1)
        rows = []
        goal = _sum(*((self.outputs[output, t], sign) for t in periods))
        if len(kind) > 4:
            goal = _sum(({self.variable(None): 1}, 1))
            rows += [_sum((self.outputs[output, t], sign), (goal, -1)) for t in periods]
        for one in self.model.constraints if constraints is None else constraints:
            for row in self._rows(one):
                if one["weight"]:
                    row[miss := self.variable()] = 1
                    goal[miss] = -one["weight"]
                rows.append(row)
        for name, score, way, figure in floors:
            each = [self.outputs[name, t] for t in periods]
            total = _sum(*((one, 1 / len(each) if score == "mean" else 1) for one in each))
            scored = {"lowest": each, "last": each[-1:]}.get(score, [total])
            rows += [_sum((one, way), ({None: figure}, -way)) for one in scored]
        (above, spare), (equal, rest), (cost, constant) = map(self._matrix, (rows, self.equal, [goal]))
        problem = -cost.toarray()[0], -above, spare, equal, -rest, self.bounds
        found = linprog(*problem)
        found = (
            found
            if found.status in (0, 2)
            else linprog(*problem, method="highs-ipm", options={"presolve": False})
        )
        assert found.status in (0, 2)
        return None if found.status else sign * (constant[0] - found.fun)

    def _matrix(self, forms):
        matrix = sparse.lil_array((len(forms), len(self.bounds)))
        for row, form in enumerate(forms):
            for column in form.keys() - {None}:
                matrix[row, column] = form[column]
        return matrix.tocsr(), np.array([form.get(None, 0.0) for form in forms])


def _add(total, form, factor):
    for key, coefficient in form.items():
        total[key] += coefficient * factor


def _sum(*parts):
    total = defaultdict(float)
    for form, factor in parts:
        _add(total, form, factor)
    return total


def simulated(model, operations):
    """Each output by period, from a table of operations, by following the land in plain numbers."""
    outputs = defaultdict(float)
    present = defaultdict(float)
    for *land, area in model.areas:
        present[tuple(land)] += area
    programme = Programme.__new__(Programme)
    programme.model = model
    for period in range(1, model.periods + 1):
        for action in ("thin", "fell", "salvage", "plant"):
            made_now = defaultdict(float)
            for row in operations[
                (operations["period"] == period) & (operations["action"] == action)
            ].itertuples():
                land = row.theme_1, row.theme_2, row.age, row.lock
                outcomes = model.outcomes(action, *land, period)
                assert outcomes and present[land] >= row.area - 1e-7, (action, land, period)
                present[land] -= row.area
                for name, amount in model.yields(action, land, outcomes, period).items():
                    outputs[name, period] += amount * row.area
                for share, new in outcomes:
                    made_now[new] += share * row.area
            _add(present, made_now, 1)
        programme.outputs = defaultdict(lambda: defaultdict(float))
        grown = programme._grow(
            programme._die({land: {None: area} for land, area in present.items()}), period
        )
        outputs |= {key: form[None] for key, form in programme.outputs.items()}
        present = defaultdict(float, {land: form[None] for land, form in grown.items()})
    return outputs
