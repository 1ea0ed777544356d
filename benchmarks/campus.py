"""The campus scenario at any size. `python -m benchmarks.campus > scenarios/campus.yaml` renews the bundled one."""

from random import Random

TEAM = 10
HABITS = ("punctual", "punctual", "punctual", "ordinary", "ordinary", "often_late", "travelling", "slow_to_answer")


def campus(people: int) -> str:
    """Each team has a stand-up and two smaller meetings, and each five teams' leaders meet once."""
    draw = Random(1)
    teams = [[f"t{team:02}-{seat}" for seat in range(TEAM)] for team in range(people // TEAM)]
    lines = [
        f"# A day on a campus of {people:,} fictional people in teams of {TEAM}. Written by benchmarks/campus.py.",
        "version: 1",
        "timezone: America/Los_Angeles",
        "seed: 1",
        "people:",
        *(f"  {who}: {{habits: {draw.choice(HABITS)}}}" for team in teams for who in team),
        "meetings:",
    ]

    def meet(subject: str, hour: int, minutes: int, attendees: list[str]) -> None:
        when = f"start: 2026-03-05 {hour:02}:{draw.choice((0, 30)):02}, minutes: {minutes}"
        lines.append(f"  - {{id: {subject}, {when}, essential: {attendees[0]}, attendees: [{', '.join(attendees)}]}}")

    for number, team in enumerate(teams):
        meet(f"t{number:02}-stand-up", draw.choice((9, 10)), 15, team)
        meet(f"t{number:02}-design", draw.choice((11, 13)), 60, team[1:5])
        meet(f"t{number:02}-review", draw.choice((14, 15)), 30, team[5:])
    for first in range(0, len(teams), 5):
        meet(f"leaders-{first // 5:02}", 16, 60, [team[0] for team in teams[first : first + 5]])
    return "\n".join([*lines, ""])


if __name__ == "__main__":
    print(campus(1000), end="")
