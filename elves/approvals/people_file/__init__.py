"""What the owner's file means for a request: who its people are, and which terms a caller may have."""
