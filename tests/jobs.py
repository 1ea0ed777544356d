"""Short ways to tell the story of a job."""

from elves.api import replay
from tests.stories import DAY, Story


def step(id, by, minutes=10, after=(), ask=None, confidence=0.6, cost_if_wrong=100):
    """With `ask`, it needs a decision, whose risk is 40 by default."""
    decision = {"ask": ask.split(), "confidence": confidence, "cost_if_wrong": cost_if_wrong} if ask else {}
    return {"id": id, "by": by, "minutes": minutes, "after": list(after), **decision}


def job(*steps, id="survey", at="09:00", due=60, **facts):
    usual = {"late_cost": 5, "idle_cost": 0.5}
    return {"id": id, "start": f"{DAY} {at}", "due": f"{due} min", "steps": list(steps), **usual, **facts}


def answers(after):
    return {"answers": {"after": after}}


NEVER = {"answers": "never"}


def world(*jobs, constraints=(), top=None, **people):
    """Whoever does a step and is not among the `people` is an agent, with the `constraints`."""
    members = dict.fromkeys(each["by"] for job in jobs for each in job["steps"])
    agents = {who: {"constraints": list(constraints)} for who in members if who not in people}
    return {"timezone": "UTC", "people": people or {"ana": NEVER}, "agents": agents, "jobs": list(jobs), **(top or {})}


def asking(patience=None):
    """A policy that asks each person in turn, gives each so many minutes, and then decides alone."""

    def ask_in_turn(seen):
        if seen.decision != "step":
            return None
        has_waited = patience is not None and seen.features["silent_for"] >= patience
        if seen.features["question"] != "no" and not has_waited:
            return "wait" if "wait" in seen.actions else seen.actions[0]
        wishes = [*(each for each in seen.actions if each.startswith("ask ")), "decide", *seen.actions]
        return next(each for each in wishes if each in seen.actions)

    return ask_in_turn


class JobStory(Story):
    def of(self, step):
        """Each action about a step but a wait, such as `09:00 ask ana`. `09:03 ana!` is a person's answer."""
        told = []
        for line in self.where("decision", step=step):
            action = f"{line['who']}!" if line["by"] == "user" else f"{line['action']} {line.get('who', '')}".strip()
            if action != "wait":
                told.append(f"{line['time'][11:16]} {action}")
        return told

    def when(self, step, status):
        [line] = self.where("step", step=step, status=status)
        return line["at"][11:16]

    def outcome(self, subject="survey"):
        return super().outcome(subject)


def work_through(*jobs, policy="mdp", **cast):
    story = JobStory(replay(world(*jobs, **cast), policy=policy))
    assert story.where("ignored") == []
    return story
