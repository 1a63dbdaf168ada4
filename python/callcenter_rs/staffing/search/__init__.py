"""The searches: each takes a `Problem` or a `Task`, and `searches` lists them by name."""
