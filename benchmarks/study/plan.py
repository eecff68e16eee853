"""Which methods run on which models, and for how long."""

from collections.abc import Iterable
from dataclasses import dataclass

from nadir import nadir_solver
from peers import PEERS

from effset.compare.cases import CONCAVE, LINEAR, Case
from effset.compare.catalogue import FAMILIES, FLOW_METHOD
from effset.compare.solvers import Solver, named
from effset.compare.worker import Job

Chain = list[Job]

PEER_NAMES = tuple(peer.name for peer in PEERS)
SURVEY = ("face:sayin", "adjacent", "nonadjacent", "penalty", "dual", "bisection", "bicriteria")
GENERAL = ("auto", "sandwich", "face", "kkt", *SURVEY, *PEER_NAMES)

# The title of each part of the profile, with its objective, whether it uses the weakly efficient set, and its methods.
QUESTIONS = {
    "linear": (LINEAR, False, (*GENERAL, FLOW_METHOD)),
    "concave": (CONCAVE, False, ("auto", "sandwich", "face", "dual", "bicriteria", *PEER_NAMES)),
    "linear, weakly efficient set": (LINEAR, True, ("auto", "conical", *PEER_NAMES)),
}
RESTART_SECONDS = 1.5  # of the child, after a peer that cannot stop itself was killed
SET_UP_SECONDS = 0.05  # of each run


@dataclass(frozen=True)
class Scale:
    models: tuple[str, ...]
    linear_seeds: int
    limit: float
    criteria: tuple[int, ...]  # of dense models with 20 rows and 100 columns
    rows: dict[int, float]  # and the limit, of dense models with 3 criteria and 5 columns a row


FULL = Scale(
    models=tuple(name for names in FAMILIES.values() for name in names),
    linear_seeds=2,
    limit=2.0,
    criteria=(2, 3, 4, 5, 7, 10, 20, 50),
    rows={5: 2.0, 10: 2.0, 20: 2.0, 50: 5.0, 100: 5.0, 200: 10.0, 500: 30.0},
)
QUICK = Scale(tuple(names[0] for names in FAMILIES.values()), 1, 0.5, (2, 4, 10), {5: 0.5, 10: 0.5, 20: 0.5})


def parts(scale: Scale) -> dict[str, list[Chain]]:
    """Return the chains of each part. Only growth in size is a true chain: more criteria can make a model easier."""
    plan = {}
    for title, (objective, weak, methods) in QUESTIONS.items():
        seeds = range(1, 1 + (scale.linear_seeds if title == "linear" else 1))
        cases = [Case(model, seed, objective, weak) for model in scale.models for seed in seeds]
        plan[title] = _crossed(map(_solver, methods), cases, scale.limit)
    growing = [_solver(name) for name in GENERAL if name != "bicriteria"]
    plan["criteria"] = _crossed(growing, [Case(f"dense-{p}-20-100") for p in scale.criteria], scale.limit)
    sizes = [(Case(f"dense-3-{rows}-{5 * rows}"), limit) for rows, limit in scale.rows.items()]
    plan["size"] = [[Job(case, solver, limit) for case, limit in sizes] for solver in growing]
    cases = [Case(model, seed) for model in scale.models for seed in range(1, 1 + scale.linear_seeds)]
    plan["payoff"] = _crossed([nadir_solver()], cases, scale.limit)
    return plan


def longest(chains: Iterable[Chain]) -> float:
    """Return the seconds on one core if each run that is not refused took its whole limit."""
    total = 0.0
    for chain in chains:
        total += sum(job.time_limit + SET_UP_SECONDS for job in chain) + RESTART_SECONDS * (
            not chain[0].solver.punctual
        )
    return total


def family_of(model: str) -> str:
    return next(family for family, names in FAMILIES.items() if model in names)


def _solver(name: str) -> Solver:
    return PEERS[PEER_NAMES.index(name)] if name in PEER_NAMES else named(name)


def _crossed(solvers: Iterable[Solver], cases: list[Case], limit: float) -> list[Chain]:
    return [[Job(case, solver, limit)] for solver in solvers for case in cases if _suits(solver.name, case.model)]


def _suits(method: str, model: str) -> bool:
    """Leave out the specialists where the model's name says that they would refuse."""
    generator, criteria = model.split("-")[:2]
    if method == "bicriteria":
        return generator != "flow" and criteria == "2"
    return method != FLOW_METHOD or generator == "flow"
