"""Pyomo, PuLP and CVXPY, against the real libraries."""

import pickle
from math import inf
from types import SimpleNamespace

import numpy as np
import pytest

import effset
from effset.adapters import cvxpy as adapter
from effset.model.expression import as_linear
from effset.model.problem import fingerprint

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")


@pytest.fixture
def pyo():
    return pytest.importorskip("pyomo.environ")


@pytest.fixture
def pulp():
    return pytest.importorskip("pulp")


@pytest.fixture
def cp():
    return pytest.importorskip("cvxpy")


def integers(problem):
    return np.array(problem.variable_names)[problem.integrality].tolist()


def bounds(problem):
    return dict(zip(problem.variable_names, zip(problem.lower, problem.upper, strict=True), strict=True))


def pulp_variable(pulp, model, *arguments, **options):
    return getattr(model, "add_variable", pulp.LpVariable)(*arguments, **options)


CEILINGS = {"chairs": 40, "tables": 20, "shelves": 30, "stools": 50}


def workshop(chairs, tables, shelves, stools):
    """The criteria and constraints of examples/workshop.mop."""
    criteria = {
        "profit": 30 * chairs + 110 * tables + 60 * shelves + 8 * stools,
        "training": 3 * chairs + 2 * tables + 0.5 * shelves + 2 * stools,
    }
    return criteria, [
        2 * chairs + 6 * tables + 3 * shelves + stools <= 180,
        chairs + 3 * tables + 2 * shelves + 0.5 * stools <= 100,
        chairs + 2 * tables + 0.5 * shelves + stools <= 70,
    ]


def in_pyomo(pyo):
    model = pyo.ConcreteModel()
    for name, ceiling in CEILINGS.items():
        model.add_component(name, pyo.Var(bounds=(0, ceiling)))
    criteria, rows = workshop(*map(model.component, CEILINGS))
    model.rows = pyo.Constraint(range(3), rule=lambda _, i: rows[i])
    return effset.from_pyomo(model, criteria, "max"), model.shelves, lambda: model.shelves.value


def in_pulp(pulp):
    model = pulp.LpProblem("workshop")
    variables = [pulp_variable(pulp, model, name, 0, ceiling) for name, ceiling in CEILINGS.items()]
    criteria, rows = workshop(*variables)
    for row in rows:
        model += row
    return effset.from_pulp(model, criteria, "max"), variables[2], variables[2].value


def in_cvxpy(cp):
    variables = [cp.Variable(name=name, bounds=[0, ceiling]) for name, ceiling in CEILINGS.items()]
    criteria, rows = workshop(*variables)
    return effset.from_cvxpy(rows, criteria, "max"), variables[2], lambda: variables[2].value


@pytest.fixture(params=[("pyo", in_pyomo), ("pulp", in_pulp), ("cp", in_cvxpy)], ids=["pyomo", "pulp", "cvxpy"])
def linked(request):
    library, build = request.param
    return build(request.getfixturevalue(library))


def test_each_library_gives_the_model_of_the_file(linked, examples):
    problem, expected = linked[0], effset.read(examples / "workshop.mop")
    order = [problem.variable_names.index(name) for name in expected.variable_names]
    assert (problem.criterion_names, problem.sense) == (expected.criterion_names, expected.sense)
    assert (bounds(problem), problem.row_upper.tolist()) == (bounds(expected), expected.row_upper.tolist())
    assert np.array_equal(problem.criteria[:, order], expected.criteria)
    assert np.array_equal(problem.matrix.toarray()[:, order], expected.matrix.toarray())


def test_each_library_and_format_gives_the_same_answer(linked, tmp_path):
    problem, shelves, loaded = linked
    result = effset.maximize(problem, 7 * shelves + 1)
    problem.load(result)
    assert (result.status, result.value, loaded()) == ("optimal", pytest.approx(181), pytest.approx(180 / 7))
    for suffix in ("vlp", "mop", "mps", "lp"):
        effset.write(problem, path := tmp_path / f"m.{suffix}")
        objective = [7 * (name == "shelves") for name in problem.variable_names]
        assert effset.maximize(effset.read(path), objective).value == pytest.approx(180)


def test_objectives_and_points_pass_in_any_form(linked):
    problem, shelves, loaded = linked
    for objective in (2 * shelves + 3, "2 shelves + 3"):
        linear = as_linear(problem, objective)
        assert (linear.coefficients[problem.variable_names.index("shelves")], linear.constant) == (2, 3)
    assert as_linear(problem, shelves).coefficients.sum() == 1
    problem.load(dict.fromkeys(CEILINGS, -1e-3))
    assert loaded() == -1e-3
    with pytest.raises(effset.InputError, match="status is 'infeasible'"):
        problem.load(SimpleNamespace(x=None, status="infeasible"))
    with pytest.raises(effset.InputError, match="needs 4 entries"):
        problem.load([1, 2])
    with pytest.raises(effset.InputError):
        as_linear(problem, shelves <= 3)


def test_a_pickle_holds_the_numbers_alone(linked):
    copy = pickle.loads(pickle.dumps(linked[0]))
    assert (type(copy), fingerprint(copy)) == (effset.Problem, fingerprint(linked[0]))


@pytest.fixture
def model(pyo):
    model = pyo.ConcreteModel()
    model.x = pyo.Var(["a", "b"], domain=pyo.NonNegativeReals)
    model.gain = pyo.Objective(expr=model.x["a"] + 5, sense=pyo.maximize)
    model.loss = pyo.Objective(expr=model.x["b"])
    model.loss.deactivate()
    return model


def test_pyomo_keeps_fixed_and_unused_variables(pyo, model):
    model.idle, model.open = pyo.Var(bounds=(None, 3)), pyo.Var(domain=pyo.Binary)
    model.open.fix(1)
    model.price = pyo.Param(initialize=4, mutable=True)
    model.band = pyo.Constraint(expr=(2, model.price * model.open * model.x["a"] + model.open, 9))
    model.off = pyo.Block()
    model.off.row = pyo.Constraint(expr=model.x["a"] ** 2 <= 1)
    model.off.deactivate()
    problem = effset.from_pyomo(model)
    assert bounds(problem) == {"x[a]": (0, inf), "x[b]": (0, inf), "idle": (-inf, 3), "open": (1, 1)}
    assert (problem.criterion_names, problem.sense, problem.constants[0]) == (("gain", "loss"), ("max", "min"), 5)
    assert problem.matrix.toarray().tolist() == [[4, 0, 0, 0]]
    assert (problem.row_names, problem.row_lower[0], problem.row_upper[0]) == (("band",), 1, 8)
    assert as_linear(problem, model.idle + model.gain).coefficients.tolist() == [1, 0, 1, 0]
    model.idle.fix(2)
    with pytest.raises(effset.InputError, match="'idle' was fixed after"):
        as_linear(problem, model.idle)
    model.late = pyo.Var()
    with pytest.raises(effset.InputError, match="'late' was not part"):
        as_linear(problem, model.late)


@pytest.mark.parametrize(
    ("part", "message"),
    [
        (lambda pyo, m: pyo.Constraint(expr=m.x["a"] * m.x["b"] <= 1), "constraint 'part' is not linear"),
        (lambda pyo, m: pyo.Objective(expr=pyo.exp(m.x["a"])), "criterion 'part' is not linear"),
        (lambda pyo, m: pyo.SOSConstraint(var=m.x, sos=1), "'part' is not linear.*SOSConstraint"),
        (lambda pyo, m: pyo.Constraint(expr=float("nan") * m.x["a"] <= 1), "'part' holds NaN"),
    ],
)
def test_pyomo_parts_are_refused_by_name(pyo, model, part, message):
    model.part = part(pyo, model)
    with pytest.raises(effset.InputError, match=message):
        effset.from_pyomo(model)


@pytest.mark.parametrize("values", [[1, 3, 5], [1, 1.5, 5], [1, 2, 5]])
def test_a_pyomo_domain_with_gaps_does_not_pass_for_integers(pyo, model, values):
    model.sizes, model.steps = pyo.Set(initialize=values), pyo.Set(initialize=[1, 2, 3])
    model.step = pyo.Var(domain=model.steps)
    assert integers(effset.from_pyomo(model)) == ["step"]
    model.size = pyo.Var(domain=model.sizes)
    with pytest.raises(effset.InputError, match="the domain of 'size' is sizes"):
        effset.from_pyomo(model)
    assert bounds(effset.from_pyomo(model, relax=True))["size"] == (1, 5)


def test_an_indexed_variable_stands_for_its_entries_in_ranges(model):
    model.x["a"].setub(2)
    result = effset.ranges(effset.from_pyomo(model), model.x)
    assert (result.names, result.greatest.tolist()) == (("x[a]", "x[b]"), [2, 0])


def test_pyomo_criteria_and_senses(pyo, model):
    model.on = pyo.Var(domain=pyo.Binary)
    model.goals = pyo.Objective(["a", "b"], rule=lambda m, k: m.x[k])
    problem = effset.from_pyomo(model, model.goals, relax=True)
    assert (integers(effset.from_pyomo(model, model.goals)), integers(problem)) == (["on"], [])
    assert (problem.criterion_names, bounds(problem)["on"]) == (("goals[a]", "goals[b]"), (0, 1))
    for arguments, message in [
        ((model, [model.x["a"]]), "has no sense"),
        ((model, [model.gain], "min"), "declared as 'max'"),
        ((model, [model.gain], ["max", "min"]), "2 words"),
        ((model, ["gain"]), "not an expression"),
        ((model, [model.goals]), "criterion 1"),
        ((model, []), "no criteria"),
        ((pyo.AbstractModel(),), "create_instance"),
        ((pyo.ConcreteModel(),), "no Objective"),
        (("model.lp",), "takes a ConcreteModel"),
    ]:
        with pytest.raises(effset.InputError, match=message):
            effset.from_pyomo(*arguments, relax=True)


def test_pulp_names_constants_and_integers(pulp):
    model = pulp.LpProblem("plan")
    x, on = pulp_variable(pulp, model, "x"), pulp_variable(pulp, model, "on", cat="Binary")
    model += x + 2 >= 7, "floor"
    model += x == 6, "level"
    criteria = {"gain": x + 1, "switch": on}  # no constraint mentions `on`
    assert integers(effset.from_pulp(model, criteria, "max")) == ["on"]
    with pytest.raises(effset.InputError, match="has no sense"):
        effset.from_pulp(model, criteria)
    problem = effset.from_pulp(model, criteria, ["max", "min"], relax=True)
    assert (bounds(problem), problem.constants.tolist()) == ({"x": (-inf, inf), "on": (0, 1)}, [1, 0])
    assert problem.row_names == ("floor", "level")
    assert (problem.row_lower.tolist(), problem.row_upper.tolist()) == ([5, 6], [inf, 6])
    if hasattr(model, "add_sos_group"):
        model.add_sos_group(pulp._rustcore.SosKind.Sos1, "choice", {x: 1, on: 2})
    else:
        model.sos1["choice"] = {x: 1, on: 2}
    with pytest.raises(effset.InputError, match="special ordered sets"):
        effset.from_pulp(model, criteria, "max", relax=True)


@pytest.mark.parametrize("gradient", ["own", "missing", "wrong"])
def test_cvxpy_rows_agree_with_the_values_of_its_expressions(cp, monkeypatch, gradient):
    table, row, scalar = cp.Variable((2, 3), name="y"), cp.Variable(3, name="x", bounds=[1, 2]), cp.Variable(name="t")
    rng, price = np.random.default_rng(0), cp.Parameter(value=2.5)
    expressions = [
        rng.normal(size=(4, 2)) @ table + 1,
        table.T - scalar,
        table + row,
        cp.cumsum(table, axis=1),
        cp.multiply(rng.normal(size=(2, 3)), table)[::-1, 1:],
        cp.sum(table, axis=0) * price - row / 4,
        cp.hstack([row, cp.vec(table, order="C")]),
        cp.trace(table[:, :2]),
    ]
    if gradient != "own":
        real = adapter._gradient
        faulty = {"missing": lambda *_: None, "wrong": lambda *arguments: 1.001 * real(*arguments)}
        monkeypatch.setattr(adapter, "_gradient", faulty[gradient])
    problem = effset.from_cvxpy([item <= 0 for item in expressions], [cp.Maximize(scalar), cp.Minimize(row[1])])
    assert (table.value, problem.sense) == (None, ("max", "min"))
    problem.load(x := rng.normal(size=10))
    expected = np.concatenate([np.ravel(item.value, order="F") for item in expressions])
    assert problem.matrix @ x - problem.row_upper == pytest.approx(expected)
    assert table.value[1, 2] == x[problem.variable_names.index("y[1,2]")]


def test_cvxpy_attributes_and_kinds_of_constraint(cp):
    x, y = cp.Variable(2, name="x", nonneg=True), cp.Variable(name="y", nonpos=True)
    on = cp.Variable(2, name="on", boolean=[(1,)])
    model = cp.Problem(cp.Minimize(y), [x[0] == 3, x[1] >= 1, cp.NonNeg(x[0] - 2), x <= [4, inf]])
    assert integers(effset.from_cvxpy(model, [cp.sum(on)], "max")) == ["on[1]"]
    problem = effset.from_cvxpy(model, [cp.sum(on)], "max", relax=True)
    assert bounds(problem) == {
        "y": (-inf, 0),
        "x[0]": (0, inf),
        "x[1]": (0, inf),
        "on[0]": (-inf, inf),
        "on[1]": (0, 1),
    }
    assert problem.row_lower.tolist() == [3, -inf, 2, -inf, -inf]
    assert problem.row_upper.tolist() == [3, -1, inf, 4, inf]


def test_cvxpy_parts_are_refused_by_name(cp):
    x = cp.Variable(2, name="x")
    for constraints, criterion, message in [
        ([x >= 0, cp.norm(x) <= 1], x[0], "constraint 'c2' is not linear"),
        ([cp.SOC(x[0], x)], x[0], "constraint 'c1' is not linear"),
        ([x <= cp.Parameter(name="cap")], x[0], "'cap', which has no value"),
        ([], cp.sum_squares(x), "criterion 1 is not linear"),
        ([], x, "must be a scalar"),
        ([], cp.trace(cp.Variable((2, 2), name="s", symmetric=True)), "'s' is declared symmetric"),
        ([True], x[0], "only constraints"),
    ]:
        with pytest.raises(effset.InputError, match=message):
            effset.from_cvxpy(constraints, [criterion], "min")
