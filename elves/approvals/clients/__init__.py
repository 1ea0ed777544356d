"""What programs use: `Approvals`, its decorator, the MCP tools, and the client of a server's routes."""
