"""The sets of circuits: those that are read from a folder, and those that anyone can make."""

import math
import random
import subprocess
from functools import cache
from pathlib import Path

from .measure import BUILT, CAP_SECONDS, Record, Setup, forked, require

GIVEN_SETS = ("wide", "dense", "speed")
# A name is FAMILY_QUBITS. After `mqt_` the family is MQT Bench's, and after `ibm_` it is the same in IBM's
# native gates. The others are those of `spinney generate`.
GENERATED_SETS = {
    "wide": """
        mqt_bv_70 mqt_cdkm_ripple_carry_adder_64 mqt_draper_qft_adder_48 mqt_hrs_cumulative_multiplier_29
        ibm_ghz_127 ibm_modular_adder_32 ibm_qft_40 ibm_vbe_ripple_carry_adder_46 ibm_wstate_80
        dj_200 graphstate_36 qpeexact_32
        """,
    "dense": """
        mqt_bmw_quark_cardinality_20 mqt_qaoa_19 mqt_vqe_two_local_17
        ibm_ae_18 ibm_bmw_quark_copula_18 ibm_randomcircuit_16 ibm_vqe_real_amp_22 random_21
        """,
}
QUICK_SETS = {"wide": "mqt_bv_30 ibm_qft_8 graphstate_10", "dense": "mqt_qaoa_6 ibm_ae_6 random_11"}
IBM_GATES = ["rz", "sx", "x", "cx"]
COMMON_GATES = [*IBM_GATES, "h", "rx", "ry", "p", "u3", "cz", "cp", "swap", "ccx"]


def from_mqt_bench(_cap: float, family: str, qubits: int, is_native: bool) -> Record:
    from mqt.bench import BenchmarkLevel, get_benchmark
    from qiskit import qasm2, transpile

    circuit = transpile(
        get_benchmark(family, BenchmarkLevel.ALG, qubits),
        basis_gates=IBM_GATES if is_native else COMMON_GATES,
        optimization_level=1 if is_native else 0,
        seed_transpiler=0,
    )
    return {"text": qasm2.dumps(circuit)}


def written(setup: Setup, name: str, text: str) -> Path:
    path = setup.folder / "circuits" / f"{name}.qasm"
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)
    return path


@cache
def generated_text(name: str) -> str:
    family, _, qubits = name.rpartition("_")
    source, _, mqt_family = family.partition("_")
    if not mqt_family:
        return subprocess.check_output([BUILT / "spinney", "generate", family, qubits], text=True)
    # In a child, since the threads that Qiskit starts would be missing from every later fork.
    return str(forked(from_mqt_bench, mqt_family, int(qubits), source == "ibm")(CAP_SECONDS)["text"])


def generated(setup: Setup, name: str) -> Path:
    return written(setup, name, generated_text(name))


def generated_set(setup: Setup, kind: str) -> list[Path]:
    return [generated(setup, name) for name in (QUICK_SETS if setup.quick else GENERATED_SETS)[kind].split()]


def has_set(setup: Setup, name: str) -> bool:
    return setup.circuits is not None and (setup.circuits / name).is_dir()


def given_set(setup: Setup, name: str) -> list[Path]:
    paths = sorted((setup.circuits / name).glob("*.qasm")) if setup.circuits else []
    require(bool(paths), f"{setup.circuits}/{name} holds no .qasm file")
    return paths


def rotations(setup: Setup, qubits: int, is_chained: bool = False) -> tuple[Path, list[float]]:
    """A different `ry` on each qubit, and their angles. A chain of `cx` may then entangle all the qubits."""
    source = random.Random(1)
    angles = [round(source.uniform(0.1, 1.5), 9) for _ in range(qubits)]
    lines = ['OPENQASM 2.0;\ninclude "qelib1.inc";', f"qreg q[{qubits}];"]
    lines += [f"ry({angle}) q[{qubit}];" for qubit, angle in enumerate(angles)]
    if is_chained:
        lines += [f"cx q[{qubit}],q[{qubit + 1}];" for qubit in range(qubits - 1)]
    return written(setup, f"{'chain' if is_chained else 'rotations'}_{qubits}", "\n".join(lines)), angles


def w_state(setup: Setup, qubits: int) -> Path:
    """The paper's circuit if it is given, and else the same gates.

    Unlike `spinney generate`, it turns all the qubits first, which gives an MTBDD 2^(qubits - 1) leaves.
    """
    if setup.circuits and (given := setup.circuits / f"study/wstate_{qubits}.qasm").exists():
        return given
    angles = [math.acos(math.sqrt(1 / (qubit + 2))) for qubit in range(qubits - 1)]
    lines = ['OPENQASM 2.0;\ninclude "qelib1.inc";', f"qreg q[{qubits}];"]
    lines += [f"ry({-angle}) q[{qubit}];" for qubit, angle in enumerate(angles)] + [f"x q[{qubits - 1}];"]
    downwards = range(qubits - 2, -1, -1)
    lines += [f"cz q[{qubit + 1}],q[{qubit}];\nry({angles[qubit]}) q[{qubit}];" for qubit in downwards]
    lines += [f"cx q[{qubit}],q[{qubit + 1}];" for qubit in downwards]
    return written(setup, f"wstate_{qubits}", "\n".join(lines))
