"""Approvals let any agent or script hand a decision to people. docs/approvals.md is the manual.

Suppose that a script asks Ana and Ben "Deploy?", and allows two hours:

    people_file.gates   makes the terms from the script's arguments, and from the owner's kind if it names one
    planning.planner    plans to ask Ana now, and Ben in an hour
    storage.store       saves the request, with its plan and its audit trail
    rules.lifecycle     works out from the audit trail what is due next
    sending.sender      sends Ana the question, in the words of `views.wording`, with a signed link
    sending.links       takes her answer when she presses a button
    rules.answers       decides whether that ends the request
    rules.silence       decides what it means if no answer comes
    rules.claims        lets the script use the approval once, for the action that Ana saw
    service             runs these steps for one asker

The `clients` and the commands use a `backend`. That is either a service in their own process, or `clients.remote`,
which calls the routes of the `server`.

`planning` learns how long people take to answer, and how often they reject a proposal. `planning.autonomy` has the rule
for deciding without asking, `storage.standings` applies it to stored requests, and `overview` reports on it.

Modules that need the optional `live` dependencies are imported only if there is a people file.
"""
