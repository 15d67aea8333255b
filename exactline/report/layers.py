"""A layered layout of a directed graph, after Sugiyama, Tagawa and Toda (1981).

An arc that skips a layer gets a place of its own in it, so that no arrow passes behind a node.
"""

import itertools
from collections.abc import Hashable, Mapping
from statistics import fmean
from typing import NamedTuple

import networkx as nx

_GAP = 14
"""The least space between two neighbours in a layer, in pixels."""
_ARC_WIDTH = 2
"""The width that an arc takes in a layer that it passes through, in pixels."""
_SWEEPS = 8
"""The number of barycentre sweeps that may reorder a layer. As many more only straighten the arcs."""


class GraphLayout(NamedTuple):
    places: dict[Hashable, tuple[float, int]]
    """Each node's centre and layer."""
    routes: list[list[tuple[float, int]]]
    """For each arc, its place in every layer from its start to its end."""
    width: float


def lay_out(graph: nx.DiGraph, widths: Mapping[str, float]) -> GraphLayout:
    depth = _depths(graph)
    chains = [
        [start, *((start, end, layer) for layer in range(depth[start] + 1, depth[end])), end]
        for start, end in graph.edges
    ]
    steps = nx.DiGraph()
    steps.add_nodes_from(graph)
    for chain in chains:
        nx.add_path(steps, chain)
        depth.update((bend, bend[2]) for bend in chain[1:-1])
    layers: list[list[Hashable]] = [[] for _ in range(max(depth.values()) + 1)]
    for node in nx.dfs_preorder_nodes(steps.to_undirected()):
        layers[depth[node]].append(node)
    sizes = {node: widths[node] if node in graph else _ARC_WIDTH for node in steps}
    centres: dict[Hashable, float] = {}
    for layer in layers:
        centres |= _spread(layer, [0.0] * len(layer), sizes)
    # Each node goes to the mean of its neighbours. Early sweeps may reorder a layer, which untangles it.
    for sweep in range(2 * _SWEEPS):
        is_upward = sweep % 2 == 1
        if sweep >= _SWEEPS:
            sides = [steps.pred, steps.succ]
        elif is_upward:
            sides = [steps.succ]
        else:
            sides = [steps.pred]
        for layer in reversed(layers) if is_upward else layers:
            wish = {
                n: fmean([centres[o] for side in sides for o in side[n]] or [centres[n]])
                for n in layer
            }
            if sweep < _SWEEPS:
                layer.sort(key=wish.__getitem__)
            centres |= _spread(layer, [wish[node] for node in layer], sizes)
    left = min(centres[node] - sizes[node] / 2 for node in steps)
    places = {node: (round(centres[node] - left, 1), depth[node]) for node in steps}
    width = max(places[node][0] + sizes[node] / 2 for node in steps)
    routes = [[places[node] for node in chain] for chain in chains]
    return GraphLayout(places=places, routes=routes, width=width)


def _depths(graph: nx.DiGraph) -> dict[Hashable, int]:
    """Put each node as high as it can be, then lower those whose arcs get shorter by it."""
    depth = {
        n: layer for layer, nodes in enumerate(nx.topological_generations(graph)) for n in nodes
    }
    for node in sorted(depth, key=depth.__getitem__, reverse=True):
        if graph.succ[node] and graph.out_degree(node) >= graph.in_degree(node):
            depth[node] = min(depth[later] for later in graph.succ[node]) - 1
    return depth


def _spread(
    layer: list[Hashable], wishes: list[float], sizes: Mapping[Hashable, float]
) -> dict[Hashable, float]:
    """Place nodes in their order, as near to their wishes as they fit. Those that collide move as one."""
    distances = ((sizes[a] + sizes[b]) / 2 + _GAP for a, b in itertools.pairwise(layer))
    offsets = list(itertools.accumulate(distances, initial=0.0))
    blocks = list[list[float]]()
    for wish, offset in zip(wishes, offsets, strict=False):
        blocks.append([wish - offset])
        while len(blocks) > 1 and fmean(blocks[-2]) > fmean(blocks[-1]):
            blocks[-2:] = [blocks[-2] + blocks[-1]]
    shifts = (fmean(block) for block in blocks for _ in block)
    return {
        node: shift + offset for node, shift, offset in zip(layer, shifts, offsets, strict=False)
    }
