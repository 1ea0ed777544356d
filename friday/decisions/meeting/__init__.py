"""The delay decision: will my person be at the meeting on time, and what should the team be told?"""
