"""The estate model written again from docs/reference/estate.md, plainly, sharing no code with the solver.

It covers forests that grow by a yield table, with a stated horizon and period.
"""
