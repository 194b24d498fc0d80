from graphlib import TopologicalSorter

import grimp


def test_no_modules_import_each_other_in_a_ring_even_for_type_checking():
    graph = grimp.build_graph("preorder_nn", "rule_baselines", cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    order = list(TopologicalSorter(imports).static_order())  # its error names the ring
    assert order.index("preorder_nn.core.errors") < order.index("preorder_nn.cli.main")
