"""From a plan to the shifts that cover it."""
