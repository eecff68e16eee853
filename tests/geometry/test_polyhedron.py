import itertools

import numpy as np
import pytest

from effset.geometry.polyhedron import Polyhedron


def corners(normals):
    """The vertices of the unit simplex under the cuts, from every choice of active constraints."""
    size = normals.shape[1]
    normals, found = np.vstack([np.eye(size), normals]), set()
    for active in itertools.combinations(normals, size - 1):
        system = np.vstack([*active, np.ones(size)])
        if abs(np.linalg.det(system)) > 1e-9:
            point = np.linalg.solve(system, np.eye(size)[-1])
            if (normals @ point).min() > -1e-9:
                found.add(tuple(np.round(point, 7) + 0.0))
    return sorted(found)


def simplex(size, **limits):
    return Polyhedron.simplicial(np.eye(size), np.ones(size), **limits)


@pytest.mark.parametrize("seed", range(24))
def test_degenerate_cuts_leave_exactly_the_vertices(seed):
    random = np.random.default_rng(seed)
    size = 2 + seed % 5
    normals = random.integers(-1, 3, (8, size)) * 1.0
    normals = normals[normals.sum(axis=1) >= 0]
    polyhedron = simplex(size)
    for k, normal in enumerate(normals):
        polyhedron.cut(normal)
        if k == 3:
            polyhedron = Polyhedron(polyhedron.save())
    assert sorted(map(tuple, np.round(polyhedron.points, 7) + 0.0)) == corners(normals)


@pytest.mark.parametrize("apexes", [25, 27, 28, 29, 40])
def test_a_pyramid_may_have_more_dimensions_than_the_counters_hold(apexes):
    normals = np.random.default_rng(0).integers(-2, 5, (8, 5)) * 1.0
    polyhedron = simplex(5 + apexes)
    for normal in normals:
        polyhedron = Polyhedron({**polyhedron.save(), "links": -1})
        polyhedron.cut(np.pad(normal, (0, apexes)))
    base = polyhedron.points[~polyhedron.points[:, 5:].any(axis=1), :5]
    assert sorted(map(tuple, np.round(base, 7) + 0.0)) == corners(normals)


def test_copies_of_a_vertex_do_not_multiply():
    saved = simplex(4).save()
    rows = [0, 0, 0, 1, 1, 1, 2, 3]
    copies = {"points": saved["points"][rows], "facets": saved["facets"].reshape(4, 3)[rows].ravel(), "links": -1}
    polyhedron = Polyhedron(saved | copies | {"degrees": np.full(8, 3)})
    polyhedron.cut([-1.0, 1.0, 1.0, 1.0])
    points, counts = np.unique(polyhedron.points, axis=0, return_counts=True)
    assert (len(points), counts.max()) == (6, 3)


@pytest.mark.parametrize("extra", [(0, 1), (2, 3)], ids=["doomed", "kept"])
def test_an_edge_with_more_than_two_generators_is_not_lost(extra):
    """Rounding has put four generators on facets 0 and 1, and two of them on a further one."""
    points = np.array([[1, 0, 0, 0], [0.9, 0.1, 0, 0], [0.1, 0.9, 0, 0], [0, 1, 0, 0]])
    lists = [[0, 1, 2, 3 + k] + [7] * (k in extra) for k in range(4)]
    saved = {"points": points, "degrees": np.array(list(map(len, lists))), "facets": np.concatenate(lists)}
    polyhedron = Polyhedron(saved | {"level": np.ones(4), "facet_count": 8, "pending": np.arange(0)})
    polyhedron.cut([-1.0, 1.0, 0.0, 0.0])
    assert polyhedron.points[2:].round(9).tolist() == [[0.5, 0.5, 0, 0]]


@pytest.mark.parametrize("seed", range(12))
def test_degenerate_cuts_of_an_unbounded_polyhedron_leave_only_extreme_generators(seed):
    normals = np.random.default_rng(seed).integers(-1, 3, (9, 6)) * 1.0
    polyhedron = Polyhedron.simplicial(np.diag([1e3, 1, 1e-2, 10, 0.1, 1]), np.eye(6)[-1])
    for normal in normals:
        polyhedron.cut(normal)
    points = polyhedron.points / polyhedron.points.sum(axis=1, keepdims=True)
    assert sorted(map(tuple, np.round(points, 7) + 0.0)) == corners(normals)


def cube(dimension, **limits):
    generators = np.eye(dimension + 1)
    polyhedron = Polyhedron.simplicial(generators, generators[-1], **limits)
    for k in range(dimension):
        polyhedron.cut(generators[-1] - generators[k])
    return polyhedron


def test_a_cube_outgrows_its_first_arrays():
    points = cube(13).points
    assert len(np.unique(points, axis=0)) == len(points) == 2**13 and set(points.flat) == {0, 1}


def test_the_memory_limit_is_kept():
    with pytest.raises(MemoryError):
        cube(16, memory_limit=2e6)


def test_tags_are_interpolated_and_new_generators_are_pending():
    polyhedron = Polyhedron.simplicial(np.c_[np.eye(2), [10.0, 20.0]], np.ones(2))
    earlier = polyhedron.pending
    assert polyhedron.cut([-1.0, 3.0]) and not polyhedron.cut([-1.0, 3.0])
    assert polyhedron.cone.points[np.setdiff1d(polyhedron.pending, earlier)].tolist() == [[0.75, 0.25, 12.5]]


def test_facets_that_only_touch_are_not_essential():
    polyhedron = simplex(3)
    polyhedron.cut([-1.0, 1.0, 1.0])
    polyhedron.cut([-1.0, 1.0, 0.0])
    assert polyhedron.essential_facets().tolist() == [True, False, True, False, True]
