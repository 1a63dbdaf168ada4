"""`callcenter fit`."""


def command() -> None:
    raise NotImplementedError
