"""A rough, fast copy of the simulation, which scores thousands of the rule's settings at once to pick the finalists.

It draws the people's real hidden plans, but takes each meeting alone, and lets the last needed person to come decide
its fate. Times are minutes from the start as booked, and an array has one element for each setting.
"""
