"""Approvals let any agent or script hand a decision to people. docs/approvals.md is the manual.

Suppose that a script asks Ana and Ben "Deploy?", and allows two hours:

    terms       checks the script's arguments
    planner     plans to ask Ana now, and Ben in an hour
    store       saves the `request`, with its plan and its audit trail
    lifecycle   works out from the audit trail what is due next
    sender      sends Ana the question, with a signed link
    links       takes her answer when she presses a button
    service     runs these steps for `client`, `served`, `mcp_server` and the commands

`answer_times` learns how long people take to answer, and `backtest` scores that on a `history` of past questions.
Modules that need the optional `live` dependencies are imported only if there is a people file.
"""
