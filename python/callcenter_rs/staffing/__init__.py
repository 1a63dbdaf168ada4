"""Searches for the best staffing.

`problem` states what is sought, `task` ties it to a method, `searches` lists the searches, and
`optimizing` runs one, checks its answer and explains it.
"""

from .searches import solve

__all__ = ["solve"]
