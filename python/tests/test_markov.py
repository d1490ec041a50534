"""Models and properties."""

from fractions import Fraction

import pytest

from spinney import InputError, Model, Property

COIN = """dtmc const double p; const bool start;
module coin heads : bool init start; [] !heads -> p : (heads'=true) + 1-p : true; [] heads -> true; endmodule"""


def test_an_answer_has_its_bound_and_all_its_digits() -> None:
    model = Model.from_text(COIN, constants={"p": 0.1, "start": False})
    assert (model.kind, model.states, model.initial_states) == ("DTMC", 2, 1)
    for max_error in (1e-9, 1e-50):
        answer = model.check("P=? [ F<=k heads ]", constants={"k": 30}, max_error=max_error)
        assert abs(Fraction(answer.value) - 1 + Fraction(9, 10) ** 30) <= answer.error_bound <= max_error
    assert model.check("P>0.5 [ F heads ]").value is True
    assert not model.check("P>0.5 [ X heads ]")


def test_files_of_properties_and_of_transitions() -> None:
    model = Model.open("examples/courier.nm")
    assert all(model.check(each).error_bound < 1e-6 for each in Property.open("examples/courier.props"))
    assert Model.open("examples/ruin.tra", labels="examples/ruin.lab", engine="sparse").states > 1


def test_errors_have_their_place() -> None:
    with pytest.raises(InputError) as caught:
        Model.from_text(COIN.replace("1-p", "1-q"), constants={"p": "1/3", "start": True})
    assert caught.value.line == 2
    with pytest.raises(InputError, match="tails"):
        Model.from_text(COIN, constants={"p": 0.5, "start": True}).check("P=? [ F tails ]")
