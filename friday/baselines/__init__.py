"""The policies that Friday is compared with. They stand in for `executor.decide`, and all else is the same."""
