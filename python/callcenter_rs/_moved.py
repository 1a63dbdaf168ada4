"""Lets stored pickles open: they name each class by the module that held it in their release."""

import importlib
import sys
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

# Modules that held a class of an input or a result, and where those classes are. A module that
# still exists need only keep importing them.
_MOVED = {
    "center": "inputs.center",
    "channel": "inputs.channel",
    "distribution": "inputs.distribution",
    "performance": "methods.performance",
    "planning.fitting": "fitting",
    "planning.fitting.result": "fitting.result",
    "planning.fitting.slowdown": "fitting.slowdown",
    "planning.scheduling": "scheduling",
    "planning.scheduling.result": "scheduling.result",
    "planning.scheduling.shifts": "scheduling.shifts",
    "processor": "inputs.processor",
    "record": "base.record",
    "staffing.sizing_result": "staffing.sizing.result",
    "staffing.sweep_result": "staffing.sweeping.result",
    "target": "inputs.target",
    "units": "base.units",
}
_PREFIX = f"{__package__}."


class _Forwarder(MetaPathFinder, Loader):
    """Imports a moved module as one that holds the classes of its successor."""

    def find_spec(self, name: str, path: object, target: object = None) -> ModuleSpec | None:
        if name.startswith(_PREFIX) and name.removeprefix(_PREFIX) in _MOVED:
            return ModuleSpec(name, self, is_package=True)
        return None

    def exec_module(self, module: ModuleType) -> None:
        successor = importlib.import_module(_PREFIX + _MOVED[module.__name__.removeprefix(_PREFIX)])
        vars(module).update({n: v for n, v in vars(successor).items() if isinstance(v, type)})


def install() -> None:
    sys.meta_path.append(_Forwarder())
