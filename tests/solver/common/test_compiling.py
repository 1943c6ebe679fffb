from solver.common.compiling import compiled


def test_a_loop_is_compiled_even_where_it_cannot_be_kept():
    # Numba finds no folder for a function that has no file, as for an installation that is read-only.
    assert compiled(eval("lambda x: 2 * x"))(21) == 42
