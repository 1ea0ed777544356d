"""What runs agents: in one process or over MQTT, in lock-step or on a free-running clock.

From the inside out: a `AgentRunner` tells one agent the time. A `AgentPool` holds the harnesses of one journal,
with the clock if it is the world's, and records before it sends. A `Host` connects a station to a broker.
Only the host does I/O of its own, so the same stations run in one process and on a simulated network.
"""
