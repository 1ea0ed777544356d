"""Puts what happened into words for one reader. Nothing here does I/O."""
