"""Circuits, states and observables."""

import math
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np
import pytest

from spinney import AccuracyError, Circuit, InputError, MemoryLimitError, Observable, State


def circuit(body: str, **options: Any) -> Circuit:
    return Circuit.from_qasm('OPENQASM 3; include "stdgates.inc";\n' + body, **options)


@pytest.mark.parametrize("representation", ["auto", "mtbdd", "weighted", "dense"])
def test_a_state_answers_in_every_form(representation: Any) -> None:
    state = circuit("qubit[3] q; ry(pi/3) q[0]; cx q[0], q[1];").simulate(representation=representation)
    assert (
        np.linalg.norm(state.to_numpy() - [math.sqrt(0.75), 0, 0, 0.5, 0, 0, 0, 0])
        <= state.error_bound
        < 1e-9
    )
    assert complex(state.amplitude("011")) == pytest.approx(0.5)
    assert list(state.largest(5)) == ["000", "011"]
    energy = state.expectation(Observable.from_terms([("ZI", [1, 0], 2.0), ("", [], 3)]))
    assert isinstance(energy.value, float) and abs(energy.value - 4) <= energy.error_bound < 1e-9
    assert state.marginal([1, 2]).value == pytest.approx({"00": 0.75, "01": 0.25})
    assert state.sample(100, seed=3) == state.sample(100, seed=3)


def test_wide_values_keep_their_digits() -> None:
    state = circuit("qubit q; h q;").simulate(max_error="1e-400")
    assert isinstance(state.error_bound, Decimal) and state.error_bound < Decimal("1e-400")
    assert abs(Fraction(state.to_numpy()[0].real) ** 2 - Fraction(1, 2)) < Fraction(2, 10**400)
    tiny = circuit("qubit[2400] q; h q;").simulate().amplitude("0" * 2400).value
    assert float(Fraction(tiny.real) * 2**1200) == pytest.approx(1)


def test_a_run_starts_from_a_given_or_saved_state(tmp_path: Path) -> None:
    State.from_numpy([0.6, 0.8j]).save(tmp_path / "state")
    turn = circuit("input float t; qubit q; rx(t) q;", inputs={"t": "pi"})
    assert np.allclose(turn.simulate(initial=State.load(tmp_path / "state")), [0.8, -0.6j])


def test_a_dynamic_circuit_has_samples_but_no_state() -> None:
    dynamic = circuit("qubit q; bit c; h q; c = measure q;\nif (c) x q; c = measure q;")
    assert dynamic.is_dynamic and dynamic.sample(50).counts == {"0": 50}
    with pytest.raises(InputError, match="line 3"):
        dynamic.simulate()


def test_a_doubtful_phase_warns_until_it_is_chosen(recwarn: pytest.WarningsRecorder) -> None:
    body = "qubit[2] q; h q; ctrl @ U(1, 2, 3) q[0], q[1];"
    states = [circuit(body, phases=phases).simulate() for phases in ("qiskit", "specification")]
    assert not np.allclose(*states) and not recwarn
    with pytest.warns(UserWarning, match="phases"):
        circuit(body)


def test_an_error_has_its_file_line_and_cause(tmp_path: Path) -> None:
    path = tmp_path / "wrong.qasm"
    with pytest.raises(InputError, match="wrong.qasm"):
        Circuit.open(path)
    path.write_text("qreg q[1];\n  frobnicate q;")
    with pytest.raises(InputError) as caught:
        Circuit.open(path)
    error = caught.value
    assert (error.file, error.line, error.column) == (str(path), 2, 3)
    assert str(error) == f"{path}, line 2: {error.cause}" and "frobnicate" in error.cause


def test_limits_and_misuse_raise() -> None:
    wide = circuit("qubit[80] q; ry(0.3) q;")
    with pytest.raises(AccuracyError):
        wide.simulate(precision=24, max_error=1e-12)
    with pytest.raises(MemoryLimitError):
        wide.simulate().to_numpy()
    with pytest.raises(MemoryLimitError):
        circuit("qubit[22] q; ry(0.3) q;").simulate(representation="dense", memory=1 << 20)
    with pytest.raises(ValueError, match="mtbdd"):
        wide.simulate(representation="tree")
    with pytest.raises(ValueError, match="80"):
        wide.simulate().expectation("Z80")
    with pytest.raises(ValueError, match="one qubit for each letter"):
        Observable.from_terms([("XX", [0], 1.0)])
    with pytest.raises(ValueError):
        State.from_numpy([1, 1])
