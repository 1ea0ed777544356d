"""What Fridays share: messages, joint commitments, roles, meetings, auctions, lunches and the matchers.

Internal: docs/architecture.md lists what is public.
"""
