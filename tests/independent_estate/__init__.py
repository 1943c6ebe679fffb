"""The estate model written out a second time from docs/estate.md, plainly, sharing no code with the solver.

It covers forests that grow by a yield table, with a stated horizon and period.
"""
