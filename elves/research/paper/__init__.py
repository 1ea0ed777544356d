"""The paper's figures and tables, redrawn from Friday's own code, each with a verdict that the data decide."""
