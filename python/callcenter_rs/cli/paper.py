"""`callcenter paper`."""


def command() -> None:
    raise NotImplementedError
