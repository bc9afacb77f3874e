"""Two algorithms on graphs, neither of which recurses."""

from __future__ import annotations

from collections.abc import Iterable, Sequence


def components(successors: Sequence[Sequence[int]], roots: Iterable[int]) -> list[list[int]]:
    """The strongly connected parts that `roots` reach, each sorted and after those it reaches."""
    found: list[list[int]] = []
    open_nodes: list[int] = []
    place: dict[int, int] = {}
    lowest: dict[int, int] = {}  # Tarjan's low link, for nodes that are still open
    stack = [(root, 0) for root in reversed(list(roots))]
    while stack:
        node, visited = stack.pop()
        if not visited:
            if node in place:
                continue
            place[node] = lowest[node] = len(open_nodes)
            open_nodes.append(node)
        elif (child := successors[node][visited - 1]) in lowest:
            lowest[node] = min(lowest[node], lowest[child])
        if visited < len(successors[node]):
            stack += [(node, visited + 1), (successors[node][visited], 0)]
        elif lowest[node] == place[node]:
            found.append(sorted(open_nodes[place[node] :]))
            del open_nodes[place[node] :]
            for member in found[-1]:
                del lowest[member]
    return found


def matching(choices: Sequence[Sequence[int]]) -> dict[int, int]:
    """Give as many rows as possible one of their `choices` each. Maps a choice to its row."""
    owner: dict[int, int] = {}
    held: dict[int, int] = {}
    for row in range(len(choices)):
        reached_from: dict[int, int] = {}
        queue, free = [row], None
        for asker in queue:
            fresh = [choice for choice in choices[asker] if choice not in reached_from]
            reached_from |= dict.fromkeys(fresh, asker)
            free = next((choice for choice in fresh if choice not in owner), None)
            if free is not None:
                break
            queue += [owner[choice] for choice in fresh]
        while free is not None:
            asker = owner[free] = reached_from[free]
            held[asker], free = free, held.get(asker)
    return owner
