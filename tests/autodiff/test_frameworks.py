"""JAX and PyTorch, through the same tests. Expected slopes are differences of values, or mpmath's."""

import re
import runpy
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose

import hypergeom_matrix as hm


@pytest.fixture(params=["jax", "torch"])
def api(request):
    """The names that the two have in common."""
    library = pytest.importorskip(request.param)
    if request.param == "jax":
        library.config.update("jax_enable_x64", True)
        transforms, array, jit = library, library.numpy.asarray, library.jit
    else:
        transforms, array = library.func, library.as_tensor

        def jit(function):
            return library.compile(function, backend="aot_eager")

    return SimpleNamespace(
        hm=getattr(hm, request.param),
        array=lambda value, dtype=float: array(np.array(value, dtype)),
        jit=jit,
        **{name: getattr(transforms, name) for name in ("grad", "vmap", "jacfwd", "jacrev", "hessian")},
    )


def differences(function, inputs, i, h=1e-3):
    slopes = np.zeros(np.shape(inputs[i]))
    for index in np.ndindex(slopes.shape):
        for step, weight in ((h, 8), (-h, -8), (2 * h, -1), (-2 * h, 1)):
            moved = [np.array(value, float) for value in inputs]
            moved[i][index] += step
            slopes[index] += weight * function(*moved) / (12 * h)
    return slopes


def bingham(A):
    return hm.stats.bingham((A + A.T) / 2).log_normalizer


GENERAL = np.random.default_rng(0).normal(size=(4, 4)) * 3
CASES = [
    ("log_hyp0f1", hm.log_hyp0f1, (2.5, [1, 30, 30]), {}),
    ("log_hyp1f1", hm.log_hyp1f1, (0.5, 2, [0, -3, -3, 0]), {}),
    ("log_hyp1f1", hm.log_hyp1f1, (-2, 3.5, [-1, -4]), {"alpha": 1}),
    ("log_hyp2f1", hm.log_hyp2f1, (1.5, 2, 4.5, [-3, 0.5]), {}),
    ("bingham_log_normalizer", bingham, (GENERAL,), {}),
    ("bingham_log_normalizer", bingham, (np.diag([0, -5, -5]),), {}),
    *[
        (
            "matrix_fisher_log_normalizer",
            lambda F, **options: hm.stats.matrix_fisher(F, **options).log_normalizer,
            (F,),
            {"rotations": rotations},
        )
        for F, rotations in [
            (GENERAL[:, :2], False),
            (GENERAL[:3, :3], True),
            (-4 * np.eye(3), True),
            (np.zeros((3, 3)), True),
        ]
    ],
]


@pytest.mark.parametrize(("name", "plain", "inputs", "options"), CASES)
def test_values_and_slopes_in_every_input(api, name, plain, inputs, options):
    def function(*arrays):
        return getattr(api.hm, name)(*arrays, **options)

    every = tuple(range(len(inputs)))
    expected = [differences(lambda *v: plain(*v, **options), inputs, i) for i in every]
    for dtype, tolerance in ((np.float64, 1e-8), (np.float32, 2e-6)):
        arrays = [api.array(value, dtype) for value in inputs]
        found = function(*arrays), *api.grad(function, every)(*arrays)
        for own, right in zip(found, (plain(*inputs, **options), *expected), strict=True):
            assert np.asarray(own).dtype == dtype
            assert_allclose(own, right, rtol=tolerance, atol=tolerance)


def test_slopes_have_all_their_digits(api):
    with mpmath.workdps(40):
        expected = [
            float(mpmath.diff(lambda *v: mpmath.log(mpmath.hyp1f1(*v)), (1.5, 4, 900), order))
            for order in np.eye(3, dtype=int).tolist()
        ]
    assert_allclose(
        api.grad(api.hm.log_hyp1f1, (0, 1, 2))(*map(api.array, (1.5, 4, 900))), expected, rtol=1e-12
    )


def test_transformations_compose(api):
    f, x, a = api.hm.log_hyp1f1, np.array([[1.0, 2, 2], [-3, 0, 4]]), np.array([1.5, 2.5])
    right = hm.evaluate([a], [4], hm.Spectrum(x), gradient=True, parameter_gradient=True)
    x, a = api.array(x), api.array(a)
    assert_allclose(api.jit(lambda a, x: 2 * f(a, 4, x))(a, x), 2 * right.log_abs, rtol=1e-12)
    assert_allclose(api.vmap(lambda a, x: f(a, 4, x), (0, 1))(a, x.T), right.log_abs, rtol=1e-12)
    for transformed in (
        api.jit(api.vmap(api.grad(lambda a, x: f(a, 4, x), (0, 1)))),
        api.grad(lambda a, x: api.vmap(lambda a, x: f(a, 4, x))(a, x).sum(), (0, 1)),
        api.vmap(api.jacfwd(lambda a, x: f(a, 4, x), (0, 1))),
    ):
        by_a, by_x = transformed(a, x)
        assert_allclose(by_a, right.upper_gradient[:, 0], rtol=1e-12)
        assert_allclose(by_x, right.gradient, rtol=1e-12)
    assert_allclose(api.jacrev(lambda c: f(a, c, x))(api.array(4)), right.lower_gradient[:, 0], rtol=1e-12)
    outer = api.vmap(lambda a: f(a, 4, x))(a)
    assert_allclose(np.diagonal(outer), right.log_abs, rtol=1e-12)
    stack = api.array([GENERAL, GENERAL.T])
    means = api.jit(api.vmap(api.grad(api.hm.bingham_log_normalizer)))(stack)
    assert_allclose(np.trace(means, axis1=1, axis2=2), 1, rtol=1e-12)


def test_only_the_slopes_that_are_asked_for_must_exist(api):
    # 2F1(−1, 2; 4; x) = 1 − x/2, and beside a = −1 the point 1.5 is on the cut.
    inputs = [api.array(value) for value in (-1, 2, 4, [1.5])]
    for transform in (api.grad, api.jacfwd):
        assert_allclose(transform(api.hm.log_hyp2f1, 3)(*inputs), [-2], rtol=1e-12)
    with pytest.raises(ValueError, match="no derivative"):
        api.grad(api.hm.log_hyp2f1)(*inputs)


def test_a_second_derivative_is_refused(api):
    def function(x):
        return api.hm.log_hyp0f1(2, x) + x**2

    for second in (
        api.hessian(function),
        *(t(u(function)) for t in (api.grad, api.jacfwd) for u in (api.grad, api.jacfwd)),
    ):
        with pytest.raises(NotImplementedError, match="second derivative"):
            second(api.array(1))


def test_bad_input(api):
    for call, cause in [
        (lambda: api.hm.log_hyp0f1(-2, [1.0]), "pole"),
        (lambda: api.hm.log_hyp0f1(1, [-2.0]), "negative"),
        (lambda: api.hm.log_hyp0f1(1, [1j]), "real"),
        (lambda: api.hm.log_hyp0f1([1, 2, 3], np.ones((2, 3))), "broadcast"),
        (lambda: api.hm.bingham_log_normalizer(np.ones((2, 3))), "square"),
        (lambda: api.hm.matrix_fisher_log_normalizer(np.ones((2, 3))), "n ≥ k"),
    ]:
        with pytest.raises(ValueError, match=cause):
            call()
    with pytest.warns(hm.AccuracyWarning, match="1 of 2"):
        slopes = api.grad(lambda x: api.hm.log_hyp0f1(1, x, on_error="nan").sum())(api.array([[-2], [0]]))
    assert_allclose(slopes, [[np.nan], [1]])
    assert api.hm.log_hyp0f1(1, np.zeros((0, 2))).shape == (0,)


def test_torchs_own_autograd():
    torch = pytest.importorskip("torch")
    F = torch.tensor(GENERAL[:3, :2], requires_grad=True)
    assert torch.autograd.gradcheck(hm.torch.matrix_fisher_log_normalizer, F, check_forward_ad=True)
    (slopes,) = torch.autograd.grad(hm.torch.matrix_fisher_log_normalizer(F), F, create_graph=True)
    with pytest.raises(NotImplementedError, match="second derivative"):
        slopes.sum().backward()


def test_the_worked_example_and_the_manual(tmp_path, monkeypatch, capsys):
    for name in ("jax", "torch"):
        pytest.importorskip(name)
    docs = Path(__file__).parents[2] / "docs"
    monkeypatch.setattr(sys, "argv", ["rotations.py", str(tmp_path)])
    runpy.run_path(str(docs / "examples" / "rotations.py"))
    sensor, fit = map(float, re.findall(r"([\d.]+) degrees", capsys.readouterr().out))
    assert fit < sensor / 5 and (tmp_path / "autodiff-rotations.png").exists()
    names = {}
    for block in re.findall(r"```py\n(.*?)```", (docs / "autodiff.md").read_text("utf-8"), re.S):
        exec(block, names)
    assert names["A"].grad.trace().item() == pytest.approx(1)


def test_the_package_loads_neither():
    code = "import sys; from hypergeom_matrix import *; assert not {'jax', 'torch'} & sys.modules.keys()"
    subprocess.run([sys.executable, "-c", code], check=True)


def test_plain_numbers_are_not_rounded_to_the_type_of_the_others(api):
    """At α = 3, a = 1/3 ends the series after one row, and its neighbour in float32 does not."""
    x = api.array([[100, 200]], np.float32)

    def function(x):
        return api.hm.log_hyp1f1(1 / 3, 4, x, alpha=3)

    for found in (function(x), api.vmap(function)(x)):
        assert_allclose(found, hm.log_hyp1f1(1 / 3, 4, [100, 200], alpha=3), rtol=1e-6)


def test_masked_entries_are_refused(api):
    with pytest.raises(ValueError, match="masked"):
        api.hm.log_hyp1f1(1.5, 4, np.ma.array([1.0, 2.0], mask=[False, True]))


def test_a_slope_may_underflow_in_float32(api):
    with np.errstate(all="raise"):
        slopes = api.grad(api.hm.bingham_log_normalizer)(api.array([0, -3e38], np.float32))
    assert_allclose(slopes, [1, 0], atol=1e-7)


def test_full_matrices_whose_large_values_drown_the_small_ones(api):
    k = 2.0**50
    found = api.hm.bingham_log_normalizer(api.array(-k * np.ones((3, 3))))
    assert_allclose(found, np.log(2 * np.pi * np.sqrt(np.pi / (3 * k))), rtol=1e-12)
    # The singular values are 2k and 1/2, so the mean is that of the swap and I, weighed by exp(tr F'X).
    slopes = api.grad(api.hm.matrix_fisher_log_normalizer)(api.array(k * np.ones((2, 2)) + np.diag([1, 0])))
    assert_allclose(slopes[0, 0], 1 / (1 + np.exp(-1)), rtol=1e-10)


def test_a_list_of_arrays_keeps_its_derivatives(api):
    slope = api.grad(lambda t: api.hm.log_hyp1f1(2.0, 2.0, [t, 3 * t, 1.0]))(api.array(0.5))
    assert_allclose(slope, 4, rtol=1e-12)
