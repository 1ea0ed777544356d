"""What `friday serve` adds: the routes by which programs ask, their long polls, and the metrics."""
