"""`callcenter paper`."""

from .shared import Json, Output, Threads, check_outputs, emit


def command(as_json: Json = False, output: Output = None, threads: Threads = None) -> None:
    """The paper's tables and figure, beside the printed values."""
    from ..paper import reproduce

    check_outputs(output)
    emit(reproduce(threads=threads), as_json, output)
