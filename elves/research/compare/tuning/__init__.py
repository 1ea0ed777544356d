"""Finds the best settings of Friday's rivals. It uses only negative seeds, which `--seed` cannot be."""
