"""Each crop's yield against age, from a yield table or from any other growth source."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from solver.common.arrays import Floats, Ints, numeric_column
from solver.common.errors import Fault, InputError
from solver.common.messages import Message
from solver.growth.models import DEFAULT_MODEL, MODELS, own_parameters
from solver.growth.protocol import Growth, GrowthModel
from solver.growth.sigmoid import Description
from solver.growth.species import model_named
from solver.growth.yield_table import interpolated
from solver.inputs.crop_history import histories_of
from solver.inputs.curves import crop_names, forest_growth
from solver.inputs.forest import Forest
from solver.inputs.settings import Settings

# A described crop is followed for so many times its usual age.
_DESCRIBED_LIVES = 6

ByAge = Callable[[Floats], Floats]
"""Takes ages [years] of shape (stands, steps), and gives an array of that shape."""


@dataclass(frozen=True, eq=False)
class Yield:
    """`production` [m³/ha] is what stands plus all the listed thinnings so far.

    oldest: the age [years] past which nothing more is to be expected.
    price: the growth source's default [money/m³].
    peak: for a table's curve, which is level past `oldest`, its greatest volume [m³/ha].
    products: each product's volume [m³/ha], of which only the proportions count.
    """

    production: ByAge
    oldest: float
    price: Floats | float
    peak: float | None = None
    thinning_ages: Floats = field(default_factory=lambda: np.empty(0))
    thinning_volumes: Floats = field(default_factory=lambda: np.empty(0))
    products: Mapping[str, ByAge] = field(default_factory=dict)

    def thinned_by(self, age: Floats) -> Floats:
        """The m³/ha of the listed thinnings at or before `age` [years]."""
        taken = np.r_[0, np.cumsum(self.thinning_volumes)]
        return taken[np.searchsorted(self.thinning_ages, age + 1e-9, side="right")]

    def standing(self, age: Floats, seen: Floats) -> Floats:
        """The m³/ha at `age`, once the listed thinnings up to the age `seen` have been taken."""
        return np.maximum(self.production(age) - self.thinned_by(seen), 0)


def yield_of(rows: pd.DataFrame, price: Floats | float = 0.0) -> Yield:
    """One curve's, from its `age`, `volume` and any `thinning`, in order of age."""
    age = numeric_column(rows, "age")
    volume = numeric_column(rows, "volume")
    thinning = np.nan_to_num(numeric_column(rows, "thinning"))
    production = interpolated(age, volume + np.cumsum(thinning))
    return Yield(production, float(age[-1]), price, volume.max(), age[thinning > 0], thinning[thinning > 0])


def described_yield(description: Description, settings: Settings, growth: Growth) -> Yield:
    """A new crop's on any land, along Schumacher's curve. `growth` is the forest's."""
    shape = description.shape
    level = description.level(shape)
    is_by_model = set(growth.sources) <= set(MODELS)
    price = MODELS[settings.growth or DEFAULT_MODEL].default_price if is_by_model else growth.default_price
    return Yield(
        production=lambda age: level * np.exp(-shape / np.maximum(age, 1e-9)),
        oldest=_DESCRIBED_LIVES * max(description.age or 0, shape),
        price=float(np.ravel(price)[0]),
    )


class TableYields:
    """Arrays have an entry a stand.

    names: the crops that exist.
    crop, regrowth: the name of today's crop, and of the stand's own next, or "".
    growth_class, condition: stands alike in the first grow alike in later crops, and in both, in today's.
    """

    by_model = False

    def __init__(
        self, table: pd.DataFrame, stands: pd.DataFrame, price: Floats | float, products: Mapping[str, str]
    ) -> None:
        """`products` gives each product's column of `table`."""
        self._curves = {str(name): rows for name, rows in table.sort_values("age").groupby("curve")}
        self._products = products
        self._price = price
        self._made: dict[str, Yield] = {}
        self.names = list(self._curves)
        self.crop = stands["curve"].to_numpy()
        self.regrowth = (
            stands["regrowth_curve"].to_numpy() if "regrowth_curve" in stands else np.full(len(stands), "")
        )
        self.growth_class = self.condition = np.zeros(len(stands), dtype=np.intp)

    def of(self, curve: str, stands: Ints, today: bool) -> Yield:
        """The yield of a curve in some of the stands: of today's crop, or of a later one."""
        if curve not in self._made:
            rows = self._curves[curve]
            age = numeric_column(rows, "age")
            if (negative := numeric_column(rows, "thinning") < 0).any():
                message = Message("estate.bad-thinning", curve=curve, age=age[negative][0])
                raise InputError(Fault(message, setting="yield_columns.thinning"))
            volumes = {
                name: np.nan_to_num(numeric_column(rows, column)) for name, column in self._products.items()
            }
            products = {name: interpolated(age, volume) for name, volume in volumes.items() if volume.any()}
            self._made[curve] = replace(yield_of(rows, self._price), products=products)
        return self._made[curve]


class SpeciesYields:
    """As `TableYields`, for any other growth source. Each stand has its own curves."""

    def __init__(
        self,
        forest: Forest,
        stands: pd.DataFrame,
        settings: Settings,
        growth: Growth,
        model: GrowthModel | None,
    ) -> None:
        self._forest = forest
        self._settings = settings
        self._model = model
        self.by_model = set(growth.sources) <= set(MODELS)
        self.crop = crop_names(stands, growth.sources)[0]
        self.names = sorted(set(self.crop))
        self.regrowth = np.full(len(stands), "")
        ages = np.geomspace(2, growth.longest_rotation, 6)[:, None] + np.zeros(len(stands))
        self.growth_class = np.unique(growth.regrowth(ages).T, axis=0, return_inverse=True)[1]
        self.condition = np.arange(len(stands))
        # A height tells the site only under the species that it was measured on.
        earlier = np.array([one.replanted_after or "" for one in histories_of(stands)], dtype=object)
        is_changed = (earlier != "") & self.by_model
        self._measured_on = np.where(is_changed, earlier, self.crop)
        self._stands = stands
        if is_changed.any():
            self._stands = stands.assign(species=stands["species"].mask(is_changed, earlier))

    def of(self, curve: str, stands: Ints, today: bool) -> Yield:
        rows = self._stands.iloc[stands]
        if (self._measured_on[stands] != curve).any():
            rows = self._replanted_with(curve, rows)
        growth = forest_growth(self._forest, rows, self._settings, self._model)
        function = growth.standing if today else growth.regrowth

        def production(age: Floats) -> Floats:
            # A user's own curve may divide by age.
            with np.errstate(all="ignore"):
                return np.maximum(np.nan_to_num(function(age.T).T), 0)

        return Yield(production, growth.longest_rotation, growth.default_price)

    def _replanted_with(self, species: str, rows: pd.DataFrame) -> pd.DataFrame:
        if not self.by_model:
            return rows.assign(species=species)
        settings = self._settings
        site = np.empty(len(rows))
        for name, places in pd.DataFrame({"crop": crop_names(rows, [""])[0]}).groupby("crop").indices.items():
            model = model_named(str(name), settings.species) or settings.growth or DEFAULT_MODEL
            parameters = own_parameters(model, settings.parameters)
            site[places] = MODELS[model](**parameters).site_index(rows.iloc[places])
        return rows[["stand", "area", "age"]].assign(site_index=site, species=species)
