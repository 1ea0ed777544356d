"""A request as others see it: in sentences for people, as an `Approval` for its caller, and as CSV."""
