"""The page and its server, which is one more client of the broker. All that it shows comes from the log.

A `LogReplica` keeps a copy of the log, a `Ledger` keeps track of what is open in it, `privacy` says who may see each
line, and `app` has the routes, behind `guard`.
"""
