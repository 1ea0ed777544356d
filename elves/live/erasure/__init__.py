"""`friday serve --erase`: removes one person from a state folder.

What is theirs alone is deleted. What they shared with others, such as a meeting, is kept under a pseudonym, so that it
goes on. To the service the pseudonym is a former member like any other, and its meetings are booked again without it.
"""
