"""How inner loops are compiled. An argument that is None has its branches compiled away."""

from numba import njit

compiled = njit(cache=True, fastmath=True, nogil=True, error_model="numpy")
# For a function of an inner loop that makes no array. Counting references to the arrays in its tuples would
# cost more than its work.
without_allocation = njit(cache=True, fastmath=True, nogil=True, error_model="numpy", _nrt=False)
