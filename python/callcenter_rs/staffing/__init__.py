"""Searches for the best staffing."""
