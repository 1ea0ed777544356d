"""What Fridays share: messages, meetings, and the keepers that hold a team to one account of each.

Internal: docs/architecture.md lists what is public.
"""
