"""Managers and diagrams, against NumPy and against exact arithmetic."""

import operator
import random
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np
import pytest

from spinney import Diagram, InputError, Manager, MemoryLimitError, WideComplex


@pytest.mark.parametrize("precision", [24, 53, 100])
@pytest.mark.parametrize("dtype", [float, complex])
def test_operators_agree_with_numpy(dtype: Any, precision: int) -> None:
    generator = np.random.default_rng(1)
    arrays = [
        generator.normal(size=(*shape, 2)) @ [1, 1j if dtype is complex else 0]
        for shape in [(8, 8)] * 2 + [(8,)] * 2
    ]
    manager = Manager(dtype, precision=precision)
    diagrams = [manager.array(array) for array in arrays]

    def results(a: Any, b: Any, v: Any, w: Any) -> list[Any]:
        return [
            a + b,
            a - 2,
            3 * a * b,
            1 / v,
            -abs(v),
            a.T,
            a.conjugate(),
            a @ b,
            a @ v,
            v @ a,
            v @ w,
            v / v.sum(),
        ]

    pairs = [*zip(results(*diagrams), results(*arrays), strict=True)]
    pairs += [(diagrams[i].kron(diagrams[i + 1]), np.kron(arrays[i], arrays[i + 1])) for i in (0, 2)]
    for diagram, expected in pairs:
        assert diagram.shape == expected.shape
        assert diagram.error_bound < 2.0 ** (12 - precision)
        assert (
            np.abs(diagram.to_numpy().astype(complex) - expected).max() <= float(diagram.error_bound) + 1e-13
        )


@pytest.mark.parametrize("seed", range(40))
def test_the_bound_covers_a_whole_chain_of_operations(seed: int) -> None:
    generator = random.Random(seed)
    managers = (
        Manager(precision=generator.choice([8, 24, 53]), delta=generator.choice([0, 1e-6, 1e-2])),
        Manager(Fraction),
    )
    operations = [operator.add, operator.sub, operator.mul, operator.truediv, operator.matmul, operator.lt]
    operations += [Diagram.minimum, lambda a, b: a.sum([0, 3]) + b.max(), lambda a, b: -abs(a.T) * (a | b)]
    pool = []
    for _ in range(3):
        rows = [[Fraction(generator.randint(1, 999), 701) for _ in range(4)] for _ in range(4)]
        pool.append([manager.array(rows) for manager in managers])
    for _ in range(8):
        try:
            pool.append(list(map(generator.choice(operations), *generator.choices(pool, k=2))))
        except ArithmeticError:
            continue
        rough, exact = pool[-1]
        assert exact.error_bound == 0
        assert all(
            abs(Fraction(a) - b) <= rough.error_bound
            for a, b in zip(rough.to_numpy().flat, exact.to_numpy().flat, strict=True)
        )


def test_merging_shows_in_the_bound() -> None:
    merged = Manager(delta=1e-3).array([1, 1.0005]) * 1000
    assert merged.node_count() == 1
    assert 0.49 < merged.error_bound < 0.6


def test_wide_values_keep_their_digits() -> None:
    third = Manager(precision=200).array(1) / 3
    assert abs(Fraction(third.value) - Fraction(1, 3)) <= third.error_bound < 1e-59
    assert Manager(precision=100).array([Decimal("1e-1000"), 0])[0].value > 0
    assert Manager(Fraction).array([10**5000, 0.5]).to_numpy().tolist() == [10**5000, Fraction(1, 2)]
    assert Manager().array(np.array([2**53 + 1, 0])).error_bound >= 1
    wide = Manager(complex, precision=100).array([1j, 2])
    assert wide[0].value == WideComplex(Decimal(0), Decimal(1))
    assert wide.manager.array(wide.to_numpy()) == wide
    assert (wide * wide[0].value)[0].value.real == -1


def test_sets_and_sparse_diagrams_can_be_huge() -> None:
    manager = Manager()
    x = manager.variables(200)
    assert ((x[0] | x[1]) ^ x[199]).count_nonzero() == 2**199
    assert (x[0] & x[5]).max([5]) == x[0]
    assert (x[0] + x[1] >= 2) == x[0] & x[1]
    assert x[3][-1].value == 1
    size = 2**60
    step = manager.sparse((size, size), {(size - 1, 5): 0.5}) + manager.identity(size)
    assert float((step @ manager.sparse(size, {5: 4}))[size - 1]) == 2
    with pytest.raises(MemoryLimitError):
        x[0].to_numpy()


def test_a_diagram_is_saved_with_its_bound(tmp_path: Path) -> None:
    manager = Manager()
    diagram = manager.array([[1, 2], [3, 4]]) / 7
    diagram.save(tmp_path / "saved")
    loaded = manager.load(tmp_path / "saved", (2, 2))
    assert (loaded, hash(loaded), loaded.error_bound) == (diagram, hash(diagram), diagram.error_bound)
    with pytest.raises(InputError, match="more variables"):
        manager.load(tmp_path / "saved", 2)
    with pytest.raises(FileNotFoundError):
        diagram.save(tmp_path / "no" / "folder")


@pytest.mark.parametrize(
    ("error", "code"),
    [
        (ValueError, "manager.array([1, 2, 3])"),
        (ValueError, "manager.array(np.ones((2, 4)))"),
        (ValueError, "v + manager.array([1, 2, 3, 4])"),
        (ValueError, "v + Manager().array([1, 2])"),
        (ValueError, "v + Manager(complex).array([1, 2])"),
        (ValueError, "v.sum([1])"),
        (ValueError, "bool(v)"),
        (ValueError, "manager.sparse(2, {1: 1, -1: 2})"),
        (ValueError, "Manager(delta=-1)"),
        (ValueError, "Manager(precision=1)"),
        (TypeError, "Manager(thread=1)"),
        (TypeError, "v * 1j"),
        (TypeError, "list(v)"),
        (TypeError, "v + 'one'"),
        (TypeError, "manager.array(['a', 'b'])"),
        (IndexError, "v[2]"),
        (ArithmeticError, "v / 0"),
        (ArithmeticError, "manager.array([np.nan, 1])"),
    ],
)
def test_misuse_raises(error: type[Exception], code: str) -> None:
    manager = Manager()
    with pytest.raises(error):
        eval(code, {"manager": manager, "v": manager.array([1, 2]), "Manager": Manager, "np": np})


def test_a_small_diagram_draws_itself_and_names_stay_text() -> None:
    manager = Manager()
    diagram = manager.array([1, 2, 2, 0.5])
    name = '<script>alert("&")</script>'
    texts = [
        text.text for text in ElementTree.fromstring(diagram.to_svg([name, "\0"])).iterfind(".//{*}text")
    ]
    assert sorted(texts) == sorted(["1", "2", "0.5", name, "\ufffd", "\ufffd"])
    assert diagram._repr_svg_() == diagram.to_svg()
    assert ">7</text>" in manager.array(7).to_svg()
    assert manager.array(np.arange(256.0))._repr_svg_() is None
