"""No file imports itself by way of others, even inside a function or only for its types.

Import-linter's `acyclic_siblings` compares folders instead: it refuses two folders whose files use each other
with no circle among them, and misses a circle through a folder's own `__init__.py`.
"""

import grimp


def test_no_files_import_each_other_in_a_circle():
    graph = grimp.build_graph("solver", "app", exclude_type_checking_imports=False, cache_dir=None)
    circles = [
        " -> ".join([module, *way_back])
        for module in sorted(graph.modules)
        for imported in sorted(graph.find_modules_directly_imported_by(module))
        if (way_back := graph.find_shortest_chain(imported, module))
    ]
    assert circles == []
