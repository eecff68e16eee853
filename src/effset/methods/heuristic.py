"""A good first incumbent."""

from effset.methods.search import Search


def climb(search: Search) -> None:
    x = search.relax()
    if not search.is_proved and (point := search.region.project(x)) is not None:
        search.offer(*point)
        search.offer_face(point.weights)
