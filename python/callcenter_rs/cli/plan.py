"""`callcenter plan`."""


def command() -> None:
    raise NotImplementedError
