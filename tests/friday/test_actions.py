import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import TypeAdapter

from friday.actions import Action

STORED = TypeAdapter(Action)
DELAYS = st.integers(0, 14_400).map(lambda tenths: Action.delay(tenths / 10))
CHOICES = st.builds(Action, st.sampled_from(["order", "bid", "ask"]), choice=st.text())


@given(DELAYS | CHOICES)
def test_an_action_is_stored_as_its_text_and_read_back(action):
    assert STORED.dump_python(action) == str(action)
    assert STORED.validate_json(STORED.dump_json(action)) == action


@pytest.mark.parametrize("text", ["delay", "delay soon", "delay -5", "delay nan", "delay 1e300"])
def test_a_delay_needs_a_length(text):
    with pytest.raises(ValueError, match=r"delay|float"):
        STORED.validate_python(text)
