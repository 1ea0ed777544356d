"""The page and its server, which is one more client of the broker. Everything that it shows comes from the log.

A `LogReplica` keeps a copy of the log, and a `ReadModel` works out from it what is open. `privacy` says who may see
each line. `app` has the routes, and `elves.http.guard` checks each request before it reaches them.
"""
