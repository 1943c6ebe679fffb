"""Limits that are repeated or stated as shares, written out as a user would have to without those."""


def written_out(stands, settings):
    """The settings with a limit in hectares for each value of `for_each`."""
    reserved = stands["reserved"].astype(bool) if "reserved" in stands else stands["area"] < 0
    limits = []
    for limit in settings.limits:
        picked = stands["area"] > 0
        for column, wanted in limit.where.items():
            picked &= stands[column].astype(str).isin(wanted)
        parts = [({}, picked)]
        if limit.for_each:
            values = stands[limit.for_each].astype(str)
            names = sorted(set(values[picked & ~reserved]) - {""})
            parts = [({limit.for_each: [name]}, picked & (values == name)) for name in names]
        for where, inside in parts:
            changes = {"for_each": None, "where": limit.where | where}
            for bound, tightest in (("at_least", max), ("at_most", min)):
                percent = getattr(limit, f"{bound}_percent")
                if percent is not None:
                    figures = [percent / 100 * stands["area"][inside].sum(), getattr(limit, bound)]
                    changes[bound] = tightest(one for one in figures if one is not None)
                    changes[f"{bound}_percent"] = None
            limits.append(limit.model_copy(update=changes))
    return settings.model_copy(update={"limits": limits})
