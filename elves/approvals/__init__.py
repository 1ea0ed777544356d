"""Approvals let any agent or script hand a decision to people. docs/approvals.md is the manual.

Suppose that a script asks Ana and Ben "Deploy?", and allows two hours:

    gates       makes `terms` from the script's arguments, and from the owner's kind if it names one
    planner     plans to ask Ana now, and Ben in an hour
    store       saves the `request`, with its plan and its audit trail
    lifecycle   works out from the audit trail what is due next
    outbox      lists the messages that are still to be sent
    sender      sends Ana the question, with a signed link
    links       takes her answer when she presses a button
    answers     decides whether that ends the request
    silence     decides what it means if no answer comes
    claims      lets the script use the approval once, for the action that Ana saw
    service     runs these steps for one asker

`client`, `mcp_server` and the commands use a `backend`. That is either a service in their own process, or `remote`,
which calls the `http_api` that `served` adds to `friday serve`.

`answer_times` learns how long people take to answer, and `acceptance` how often their `verdicts` reject a proposal.
`autonomy` has the rule for deciding without asking. `standings` applies it to stored requests, and `replay` to a
`history` of past questions, which `backtest` scores.

Modules that need the optional `live` dependencies are imported only if there is a people file.
"""
