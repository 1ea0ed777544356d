"""Transfer-of-control strategies and their expected utility (section 3 of the paper), for any kind of decision."""
