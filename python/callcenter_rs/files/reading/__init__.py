"""Planners' interval files and call logs, as they really save them."""
