"""A real group's state folder: its world, its log and archive, and how to check and recover them."""
