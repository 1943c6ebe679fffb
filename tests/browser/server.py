"""The `harvest-frontier` command, with two changes that shorten the browser tests.

Workers import this module too, since they are spawned from it.
"""

import os

import pymoo.optimize

from app.cli import main

GENERATIONS = 50
_minimize = pymoo.optimize.minimize


def _minimize_briefly(problem, algorithm, _termination, **options):
    return _minimize(problem, algorithm, ("n_gen", GENERATIONS), **options)


# The page draws any run of NSGA-II alike. The search's own tests check what it finds.
pymoo.optimize.minimize = _minimize_briefly
# At their low priority, the workers would hardly run while two browsers fill the cores.
os.nice = lambda _: 0

if __name__ == "__main__":
    main()
