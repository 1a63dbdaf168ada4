"""The best staffing of one center.

`problem` states what is sought, `task` ties it to a method, `search` holds the searches, and
`optimizing` runs one, checks its answer and explains it.
"""
