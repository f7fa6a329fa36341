"""Talk to an implementation: Python functions, or a process that speaks the protocol."""
