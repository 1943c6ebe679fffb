"""Ways to find the plans of a frontier, and to prove how good they are (docs/reference/rotation-method.md).

Times are in years from the inventory, volumes in m³ and values in the forest's currency. These names hold the
same thing throughout, here, in `adjacency` and in `direct`:

    time          (…, stands)  A plan: each stand's harvest time y
    scores        (…, 3)       J_LTV, J_R and J_EF. The last two are −D, in m⁶·years
    axes                       The places in `scores` of the objectives that are solved for, value first
    mix           (…, 3)       Shares of emphasis on the three scores, which sum to 1
    weights       (…, 2)       λ_R and λ_E, beside a weight of 1 on value
    flow                       A place in `weights`: REGROWTH for regulation, STANDING for even flow
    objective                  F = J_LTV − λ_R·D_R − λ_E·D_E
    ceiling                    U, which no admissible plan's F exceeds
    node                       One of the times that divide the rotation into cells
    shadow price               Π, a charge per m³ for felling at a given time. It is not stumpage
    slot                       The span of time in which an even flow would deliver a stand's volume

A `Found` has its stands in inventory order. Whatever goes with `Tables` has them in the order of its rows.
Terms of 1e-30 and smaller only guard a division or a logarithm against zero.
"""
