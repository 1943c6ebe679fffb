"""The model written out a second time, plainly, sharing no code with the solver."""

import itertools

import numpy as np


def deviation(volumes, times, start, rotation):
    """D, integrating the squared gap exactly between one harvest and the next."""
    rate, total, felled, since = sum(volumes) / rotation, 0.0, 0.0, start
    for time, volume in [*sorted(zip(times, volumes, strict=True)), (start + rotation, 0.0)]:
        before, after = felled - rate * (since - start), felled - rate * (time - start)
        total += (time - since) * (before**2 + before * after + after**2) / 3
        felled, since = felled + volume, time
    return total


def deviations(volumes, times, rotation):
    """The same for many plans at once, a row each, in a rotation that starts at 0."""
    order, zero = times.argsort(axis=1), np.zeros((len(times), 1))
    edges = np.c_[zero, np.take_along_axis(times, order, 1), zero + rotation]
    felled = np.c_[zero, np.take_along_axis(volumes, order, 1).cumsum(axis=1)]
    before, after = (felled - felled[:, -1:] * own / rotation for own in (edges[:, :-1], edges[:, 1:]))
    return (np.diff(edges) * (before**2 + before * after + after**2) / 3).sum(axis=1)


def deviation_by_quadrature(volumes, times, start, rotation, steps=400_000):
    s = start + (np.arange(steps) + 0.5) * rotation / steps
    felled = sum(volume * (time <= s) for volume, time in zip(volumes, times, strict=True))
    return ((felled - sum(volumes) / rotation * (s - start)) ** 2).mean() * rotation


def forest_value(area, volume, regrowth, times, rotation, price, planting, annual, rate):
    """J_LTV from volumes per hectare."""
    grown, discount = (1 + rate) ** rotation, (1 + rate) ** -np.asarray(times)
    land = (price * regrowth - planting * grown) / (grown - 1) - annual / rate
    return (area * ((price * volume + land) * discount - annual / rate * (1 - discount))).sum(axis=-1)


def neighbours(polygons):
    """Pairs of positions whose polygons share a boundary of some length, by trying every pair."""
    pairs = itertools.combinations(enumerate(polygons), 2)
    return [(i, j) for (i, a), (j, b) in pairs if a.intersects(b) and a.intersection(b).length > 0]


def green_up_breaches(times, ages, pairs, delay, rotation):
    """`times` and `ages` are by stand; a reserved stand has no time.

    Fellings are listed over three rotations.
    """
    found = []
    for one, other in [*pairs, *(pair[::-1] for pair in pairs)]:
        if one in times:
            theirs = [-ages[other], *(times[other] + k * rotation for k in range(3) if other in times)]
            if any(abs(times[one] + k * rotation - time) < delay - 1e-8 for k in range(3) for time in theirs):
                found.append((one, other))
    return found


def dominated(gains):
    gains = np.asarray(gains)
    return [
        k for k, row in enumerate(gains) if ((gains >= row).all(axis=1) & (gains > row).any(axis=1)).any()
    ]
