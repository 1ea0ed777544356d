"""Approvals: any agent or script hands a decision to people. docs/approvals.md is the manual.

    terms → planner → request → store         what is asked, of whom and when, and where it is kept
    lifecycle                                    what is due next, worked out from the audit trail alone
    sender → people's phones → links         the messages, and the answers that come back
    service                                      does all this for `client`, `served`, `mcp_server` and the commands

`answer_times` learns how long people take, and `backtest` tries that on a `history`. Whatever needs the extra `live`
is imported only once there is a people file.
"""
