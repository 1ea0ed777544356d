"""What runs agents: in one process or over MQTT, in lock-step or on a free-running clock.

From the inside out: an `AgentRunner` tells one agent the time. An `AgentPool` holds the runners that share a journal
(the world's pool also holds the clock), and records before it sends. A `Host` connects a pool to a broker.
Only the host uses the network, so the same pools also run in one process and on a simulated network.
"""
