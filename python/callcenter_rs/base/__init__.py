"""Plumbing that knows no call center: units, limits, records, tables and progress."""
