import os
import sys

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # As the command does, before NumPy is imported.

from benchmarks import (
    approvals,
    autonomy,
    cluster,
    compose,
    constraints,
    crowd,
    environments,
    evidence,
    faults,
    large_mdp,
    live,
    long_job,
    long_log,
    meetings,
    page,
    rivals,
    scale,
    steps,
    strategies,
)

ALL = (
    meetings.policy,
    meetings.runs,
    meetings.speedup,
    meetings.memory,
    constraints.constraints,
    crowd.crowd,
    long_job.long_job,
    large_mdp.large_mdp,
    strategies.strategies,
    steps.steps,
    approvals.approvals,
    approvals.histories,
    autonomy.autonomy,
    rivals.rivals,
    environments.environments,
    scale.scale,
    cluster.cluster,
    evidence.compare,
    evidence.paper,
    page.page,
    compose.compose,
    live.live,
    long_log.long_log,
    faults.stress,
)
BENCHMARKS = {each.__name__: each for each in ALL}

chosen = sys.argv[1:] or list(BENCHMARKS)
if not set(chosen) <= set(BENCHMARKS):
    sys.exit(f"the benchmarks are {', '.join(BENCHMARKS)}")
missed = 0
for name in chosen:
    for figure in BENCHMARKS[name]():
        print(figure, flush=True)
        if not figure.met:
            missed += 1
sys.exit(1 if missed else 0)
