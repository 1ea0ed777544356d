"""The decisions that a Friday makes. Each is an `OpenDecision` for the one executor, and brings its own planner.

To add one that a small MDP plans, put a new file in this package. `tests/friday/decisions/handouts.py` is an example.

1. Subclass `small.SmallModel`. Set `decision` (the name), `final` (the actions that end it), `stages`, and any
   `features` that constraints may speak of. `final_actions` says what each action is worth, and `answer` says what
   a question costs and brings.
2. Subclass `small.SmallDecision` as a `@dataclass(kw_only=True)`, under `@discovery.register`, and declare:
   - `decision: Literal["name"] = "name"`: its name in messages, logs, journals and constraints;
   - `model_type`: the model of step 1;
   - `replies`: what a person can say about it. No other decision may take the same reply;
   - `raised_by` and `activity`: the type of activity that raises it. Override `concerns` if only some members decide;
   - `lifetime`: how long a question is worth delivering;
   - `opens_before`: how long before the activity's start it opens. By default it opens at once;
   - `question_kind`, if the time to answer is not that of the device that shows the question.
3. Write its `stake`, `model`, `reasons`, `question`, `answers`, `carry_out` and `apply_reply`. `dialogue.Dialogue` has
   more that it can declare, such as the words in which Friday says what it did.

The file is found when a decision's name is first needed. From then on the messages accept its name and replies, the
journal stores its fields, and constraints bind it. Those are additions to the stored schema, so renew the snapshot
with `python -m tests.stored.test_schemas`.

The phone's message and buttons, the form behind its link, the page and the simulated people all follow from `question`
and `answers`. `tests/friday/decisions/test_conformance.py` checks that for every decision.

The log's types need no change. `carry_out` can return fields of its own under `extra`, and `logged_state` can return a
subclass of `LoggedState`. Both are in `team/events/decisions.py`.

A decision can tell the team only what `team.messages.Proposal` can carry.
"""
