import heapq
from collections import Counter, defaultdict, deque

import networkx as nx
import numpy as np


def scatter(s, x):
    load, grid = np.zeros(6, dtype=int), np.zeros((6, 2))
    np.add.at(load, x, s.w)
    np.maximum.at(grid, (x, x % 2), s.v)
    load[x] += 1
    grid[x > 2] *= 2
    load[load > 20] = -1
    return load, grid


def overlapping_views(s, x):
    a, plan = x.copy(), x.copy().reshape(2, 3)
    a[1:] = a[:-1] + 1
    a += a[::-1]
    row = plan[1]
    row[0], plan[0, 1:] = 9, 7
    np.minimum(a, 6, out=a)
    a[[0, 1]] = a[[1, 0]]
    return a, plan, row


def temporaries_are_of_their_time(s, x):
    a = x.copy()
    before = a * 2
    a[0] = 99
    picked = [v for v in a]
    a[1] = 77
    for k in np.flatnonzero(a < 4):
        a[(k + 1) % 6] = 0 if a[(k + 1) % 6] > 3 else 9
    return before.sum(), sum(picked), a


def named_temporaries(s, x):
    load = s.a @ x
    over = load - 6
    is_over = over > 0
    return over[is_over].sum() + (over * over).sum()


def a_total_becomes_an_array(s, x):
    total = 0
    for v in x:
        total += s.f[v]
    return total


def routes(s, x):
    found, load = [[]], 0
    for stop in x:
        if load + s.w[stop] > 25:
            found.append([])
            load = 0
        found[-1] += [stop]
        load += s.w[stop]
    return [[0] + route + [0] for route in found if route]


def list_methods(s, x):
    items, same = list(x), [[0] * 2] * 2
    other = items
    other.insert(x[0] - 3, 9)
    items.remove(x[1])
    items[1:3] = [7]
    del items[0]
    items.extend(items)
    items.reverse()
    last = items.pop() + items.pop(0) * 2
    items.sort(key=lambda v: v % 3)
    same[0][1] = x[2]
    return items, last, same


def pops_too_often(s, x):
    stack = list(x[:3])
    return [stack.pop() for _ in range(x[0])]


def dicts(s, x):
    groups, load, last = defaultdict(list), {}, {}
    for k, v in enumerate(x):
        groups[v].append(s.v[k])
        load[s.names[v], k % 2] = load.get((s.names[v], k % 2), 0) + s.w[k]
        last.setdefault(v % 2, set()).add(v)
    groups.pop(x[0])
    return list(groups.items()), list(load.items()), [len(own) for own in last.values()]


def a_table_grows_and_shrinks(s, x):
    seen = {}
    for k in range(200):
        key = (k * k + x[k % 6]) % 71 - 30
        if key in seen:
            del seen[key]
        else:
            seen[key] = k
    return list(seen), len(seen)


def nearest_neighbour(s, x):
    left, here, tour = set(range(6)), x[0], []
    while left:
        here = min(left, key=lambda k: s.d[here, k] + x[k])
        left.remove(here)
        tour.append(here)
    return tour


def nothing_at_first(s, x):
    best, previous, changes = None, None, 0
    for v in x[x > 2]:
        if best is None or s.v[v] < best[0]:
            best = s.v[v], v
        changes += previous != v
        previous = v
    return best, changes


def jumps(s, x):
    found = []
    for a, b in ((a, b) for a in x for b in range(a)):
        if b == 1:
            continue
        if a + b > 7:
            break
        found.append(b)
    else:
        found.append(-1)
    k = 0
    while (k := k + 1) < 6 and any(v == k for v in x):
        for part in (x, s.w):
            if part[k] > 4:
                break
            found.append(part[k])
    return found, k


def first_fit(s, size, loads):
    for k, load in enumerate(loads):
        for spare in (0, 5):
            if load + size <= 20 + spare:
                return k
    loads.append(0)
    return len(loads) - 1


def helpers_return_early(s, x):
    loads = []
    for v in x:
        loads[first_fit(s, s.w[v], loads)] += s.w[v]
    return loads


def closures(s, x):
    count, parent = 0, list(range(6))

    def find(v):
        if parent[v] != v:
            parent[v] = find(parent[v])
        return parent[v]

    def join(a, b):
        nonlocal count
        if find(a) == find(b):
            return
        parent[find(a)] = find(b)
        count += 1

    for k, v in enumerate(x):
        join(k, v)
    return count, parent


def legs(x):
    here = 0
    for stop in x:
        if stop == 5:
            return
        yield here, stop
        here = stop
    yield here, 0


def generators(s, x):
    first, *rest = [s.d[leg] for leg in legs(x)]
    return first, rest


def searches(s, x):
    queue, depth, heap, order = deque([x[0]]), {x[0]: 0}, [], []
    while queue:
        node = queue.popleft()
        for other in s.ragged[node]:
            if other not in depth:
                depth[other] = depth[node] + 1
                queue.append(other)
                heapq.heappush(heap, (x[other], s.names[other]))
    while heap:
        order.append(heapq.heappop(heap))
    return list(depth.items()), order


def a_name_is_used_twice(s, x):
    own = []
    if x[0] > 2:
        own = s.ragged[x[1]]
    x = x.reshape(2, 3)
    for row in x:
        part = row * 0.5
    for v in own:
        part = v
    part = len(own)
    return own, part


def raises(s, x):
    assert x[0] > 0, f"{x!r}"
    if x[1] > 3:
        raise RuntimeError(f"{x[1]:>3}")
    return x[2]


def fills_the_gaps(s, x):
    grid, row = s.a.copy(), x.copy()
    grid[:2, :3][np.ones((2, 3), bool)] = x
    row[row > 2] = s.w[: (x > 2).sum()]
    return grid, row


def catches(s, x):
    recent = deque(maxlen=2)
    for v in x:
        try:
            recent.append(s.after[v].index(3))
        except (KeyError, ValueError):
            recent.append(-v)
    return list(recent)


def builds_a_graph(s, x):
    graph = nx.Graph()
    graph.add_nodes_from(range(6))
    for k, v in enumerate(x[:4]):
        graph.add_edge(k, v, weight=s.w[k])
    far = nx.shortest_path_length(graph, 0, weight="weight")
    return [len(part) for part in nx.connected_components(graph)], sum(far.values()), graph.size()


def a_list_is_whole_at_once(s, x):
    rate = 2
    early = [rate * v for v in x]
    rate = 5
    total, path, heap = sum(early) + rate, [0], []
    for step in [v * total for v in x[:3]]:
        total += step
    path += [v for v in x if v not in path]
    path.extend([path[-1] + v for v in x])
    path *= 2
    [heapq.heappush(heap, v) for v in x]
    return total, path, heap


def a_dict_is_read_as_it_changes(s, x):
    table, total = dict(enumerate(x)), 0
    for key, value in table.items():
        table[(key + 1) % 6] += value
        total += value * 2**-key
    counts = Counter(x)
    counts += Counter(x[:2]) | Counter([2, 2])
    return total, list(counts.items())


def a_copy_takes_the_assignment(s, x):
    a, grid, order = x + 1, s.d.copy(), np.array([1, 2, 0, 4, 5, 3])
    a[x < 6][0] = a.copy()[1] = grid[x][:, 0] = 99
    flat = grid.T.ravel()
    flat[1] = 0
    order[order] = np.arange(6)
    np.add.at(a, x, a)
    return a, grid, order, np.sort(s.holes[x]), len(np.unique(s.holes[x]))


def pandas_keeps_its_meaning(s, x):
    own = s.table.assign(z=x)
    first = own.sort_values("due").z.iloc[0], s.table.time @ own.z, np.cumsum(s.series)[x[0]]
    return first, np.sum(s.gaps), s.gaps.argmax(), s.table.iloc[x].time.diff().idxmax()


STATEMENTS = [
    value
    for value in list(globals().values())
    if getattr(getattr(value, "__code__", None), "co_varnames", ())[:2] == ("s", "x")
]
