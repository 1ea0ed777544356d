"""A request, and the rules that take it from opened to claimed. They use no store, network or clock."""
