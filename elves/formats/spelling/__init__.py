"""Values as people type them: lists, days, spans, times, zones, addresses and paths.

Each reader takes the ordinary spellings, and raises ValueError with the cause for one that could mean two things.
"""
