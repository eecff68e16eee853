"""The experiment's figures as Markdown."""

from collections.abc import Iterator, Sequence
from statistics import median

from common import ratio, table, timing

from effset.compare.catalogue import FLOW_METHOD
from effset.compare.findings import charged, describe, disagreements, grouped, typical_seconds, winners
from effset.compare.records import Run
from effset.compare.summary import FAULTS, ending, seconds
from effset.model.clock import relative_gap
from effset.report.words import count, percent
from study.plan import PEER_NAMES, QUESTIONS, family_of

PROFILE, GROWTH = "comparison-profile.png", "comparison-growth.png"
BEHIND, NOISE_SECONDS = 3, 0.05
LONGEST_LIST = 15

Parts = dict[str, list[Run]]


def figures(parts: Parts, setting: str) -> str:
    solves = [run for title, runs in parts.items() if title != "payoff" for run in runs]
    solves = list({(run.case, run.method, run.time_limit): run for run in solves}.values())  # some serve two parts
    blocks = [setting, *_profile(parts), *_choices(parts), *_growth(parts), *_payoff(parts["payoff"])]
    return "\n\n".join([*blocks, *_losses(solves), *_slowest(solves), *_faults(solves, parts["payoff"])])


def _profile(parts: Parts) -> Iterator[str]:
    yield "### All methods"
    yield f"![The share of the cases that each method proves within a multiple of the best time]({PROFILE})"
    yield (
        f"The limit is {seconds(parts['linear'][0].time_limit)}. Higher and further left is better. `bicriteria` takes "
        f"only the cases with two criteria, and `{FLOW_METHOD}`, which is not drawn, only the networks. A mean is "
        "geometric, and counts a case without a proof as the limit. A method without any proof has no line."
    )
    by_method = [grouped(parts[title], lambda run: run.method) for title in QUESTIONS]
    methods = dict.fromkeys(method for part in by_method for method in part)
    rows = [[_name(method), *(_tally(part.get(method, [])) for part in by_method)] for method in methods]
    yield table(["method", *(f"{title}: proved, mean" for title in QUESTIONS)], rows)


def _choices(parts: Parts) -> Iterator[str]:
    yield "### Which method when"
    yield "The best method proves the most cases of a family, and in a tie has the least mean time."
    rows = []
    for title in QUESTIONS:
        if QUESTIONS[title][1]:  # on the weakly efficient set, only one named method runs
            continue
        for family, runs in grouped(parts[title], lambda run: family_of(run.model)).items():
            methods = grouped(runs, lambda run: run.method)
            auto = methods.pop("auto")
            peers = [methods.pop(name) for name in PEER_NAMES]
            general = [own for own in methods.values() if len(own) == len(auto)]
            rows.append([family, title, _tally(auto), _best(general), _best(peers)])
    yield table(["family", "objective", "`auto`", "best named method", "better peer"], rows)


def _growth(parts: Parts) -> Iterator[str]:
    yield "### Growth"
    yield f"![Time against the number of criteria, and against the size of the model]({GROWTH})"
    yield (
        "Each point is one dense model with a linear objective; a missing point is a run without a proof. On the "
        "right, a method that fails at one size is not run on the larger ones."
    )
    rows, sizes = [], grouped(parts["size"], lambda run: run.method)
    for method, runs in grouped(parts["criteria"], lambda run: run.method).items():
        criteria = ", ".join(run.model.split("-")[1] for run in runs if run.proved)
        largest = [f"{' × '.join(run.model.split('-')[2:])} in {timing(run)}" for run in sizes[method] if run.proved]
        rows.append([_name(method), criteria or "none", largest[-1] if largest else "none"])
    yield table(["method", "numbers of criteria proved", "largest size proved"], rows)


def _payoff(runs: list[Run]) -> Iterator[str]:
    yield "### How far the payoff table misses"
    yield (
        "A miss is the share of a criterion's range, from ideal to nadir, that lies beyond the lexicographic payoff "
        f"table's estimate. Only criteria whose nadir was proved within {seconds(runs[0].time_limit)} count. With two "
        "criteria the table is always right, so those models have a row of their own."
    )

    def label(run: Run) -> str:
        family = family_of(run.model)
        return "two criteria" if family != "flows" and run.model.split("-")[1] == "2" else family

    rows = []
    for family, own in grouped(runs, label).items():
        shares = [run.stats.get("missed", []) for run in own]
        misses = [share for model in shares for share in model if share > 0]
        wrong = f"{sum(any(share > 0 for share in model) for model in shares)} of {sum(map(bool, shares))}"
        sizes = [percent(median(misses)), percent(max(misses))] if misses else ["", ""]
        proved = f"{sum(run.proved for run in own)} of {len(own)}"
        rows.append([family, proved, wrong, f"{len(misses)} of {sum(map(len, shares))}", *sizes])
    yield table(["models", "whole nadir proved", "with a miss", "criteria missed", "median miss", "largest miss"], rows)


def _losses(runs: list[Run]) -> Iterator[str]:
    yield "### Where effset loses"
    to_peers, to_named, unproved = [], [], []
    for rivals in grouped(runs, lambda run: (run.case, run.time_limit)).values():
        auto = next(run for run in rivals if run.method == "auto")
        for peer in winners([run for run in rivals if run.method in PEER_NAMES]):
            to_peers += [(auto, peer)] * (charged(peer) < charged(auto))
        for other in winners([run for run in rivals if run.method not in ("auto", *PEER_NAMES)]):
            to_named += [(auto, other)] * (not auto.proved or charged(auto) > BEHIND * charged(other) + NOISE_SECONDS)
        unproved += [auto] * (not winners(rivals))
    cases = sum(run.method == "auto" for run in runs)
    yield f"A peer is faster than `auto` on {len(to_peers)} of the {cases} cases."
    yield from _defeats(to_peers)
    yield (
        f"On {count(len(to_named), 'case')}, a named method has a proof that `auto` lacks, or `auto` takes over "
        f"{BEHIND} times as long plus {seconds(NOISE_SECONDS)}."
    )
    yield from _defeats(to_named)
    yield f"No method proves {count(len(unproved), 'case')}." if unproved else "Some method proves every case."
    if unproved:
        yield table(["case", "`auto`", "its gap"], [[describe(run), timing(run), _gap(run)] for run in unproved])


def _defeats(pairs: list[tuple[Run, Run]]) -> Iterator[str]:
    pairs = sorted(pairs, key=lambda pair: charged(pair[1]) / charged(pair[0]))
    rows = [
        [describe(a), timing(a), f"{_name(b.method)}, {timing(b)}", ratio(charged(a) / charged(b), not a.proved)]
        for a, b in pairs[:LONGEST_LIST]
    ]
    if rows:
        title = "case" if len(rows) == len(pairs) else f"the {len(rows)} worst cases"
        yield table([title, "`auto`", "winner", "times faster"], rows)


def _slowest(runs: list[Run]) -> Iterator[str]:
    yield "### The three slowest cases of `auto`"
    autos = [run for run in runs if run.method == "auto"]
    autos.sort(key=lambda run: (run.proved, -(run.seconds if run.proved else relative_gap(run.value, run.bound) or 0)))
    rows = [[describe(run), timing(run), _gap(run), f"{run.stats.get('lps', 0):,}"] for run in autos[:3]]
    yield table(["case", "time", "gap left", "LPs"], rows)


def _faults(runs: list[Run], nadirs: list[Run]) -> Iterator[str]:
    yield "### Disagreements and failures"
    conflicts, failed = disagreements(runs), [run for run in runs + nadirs if run.status in FAULTS]
    verdict = count(len(conflicts), "pair disagrees", "pairs disagree") if conflicts else "no two disagree"
    yield f"Among the {len(runs):,} solves, {verdict}."
    if conflicts:
        yield "\n".join(f"- {conflict}" for conflict in conflicts[:LONGEST_LIST])
    yield f"{count(len(failed), 'run') if failed else 'No run'} crashed, hung or ended in numerical trouble."
    if failed:
        kinds = grouped(failed, lambda run: (run.method, run.status)).values()
        rows = [[_name(own[0].method), len(own), f"{describe(own[0])}: {ending(own[0])}"] for own in kinds]
        yield table(["method", "runs", "the first"], rows)


def _name(method: str) -> str:
    return method if method in PEER_NAMES else f"`{method}`"


def _gap(run: Run) -> str:
    return "" if run.proved else percent(relative_gap(run.value, run.bound))


def _tally(runs: Sequence[Run]) -> str:
    mean = typical_seconds(runs)
    return "" if mean is None else f"{sum(run.proved for run in runs)} of {len(runs)}, {seconds(mean)}"


def _best(rivals: Sequence[list[Run]]) -> str:
    able = [own for own in rivals if any(run.proved for run in own)]
    best = min(able, key=lambda own: (-sum(run.proved for run in own), typical_seconds(own)), default=None)
    return "no proof" if best is None else f"{_name(best[0].method)}: {_tally(best)}"
