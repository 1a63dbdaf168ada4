"""From a call log to a center's parameters."""
