"""`callcenter schedule`."""


def command() -> None:
    raise NotImplementedError
