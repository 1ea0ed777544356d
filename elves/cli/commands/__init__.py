"""One module for each command, imported only when it is run. Each has `main(args)`."""
