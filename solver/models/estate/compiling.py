"""How the estate model's loops are compiled. An argument that is None has its branches compiled away."""

from numba import njit

compiled = njit(cache=True, fastmath=True, nogil=True, error_model="numpy")
