"""How a keeper runs each kind of joint commitment."""
