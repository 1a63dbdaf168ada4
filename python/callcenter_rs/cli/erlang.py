"""`callcenter erlang`."""


def command() -> None:
    raise NotImplementedError
