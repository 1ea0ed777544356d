"""Hours on duty that differ by weekday. The clock begins at noon on a Tuesday."""

import pytest


@pytest.mark.parametrize(("day_off", "status"), [("tue", "expired"), ("wed", "decided")])
def test_silence_on_a_day_off_is_no_consent(team, clock, day_off, status):
    team.describe({"timezone": "UTC"}, ben={"quiet_hours": {"daily": "22:00-07:00", day_off: "all day"}})
    team.approvals.ask("Ship?", key="k", to="ben", within="2 h", on_silence="approve", wait=False)
    clock.shift(2 * 3600)
    assert team.approvals.check("k").status == status
    assert bool(team.messages("ben", "Ship?")) == (status == "decided")
