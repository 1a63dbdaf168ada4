"""From a history of calls to a forecast."""
