"""Lets a translation call the routines that a system supplied, as the engine has them."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from fanfold.emulation.io.running_program import RunningProgram
from fanfold.emulation.io.statements import IoStatements
from fanfold.emulation.services.buffer_io import BUFFER_SERVICES
from fanfold.emulation.services.calls import Service, ServiceState, function_value
from fanfold.emulation.services.service_routines import LIBRARY_SERVICES
from fanfold.emulation.services.site_routines import SITE_SERVICES
from fanfold.emulation.services.system_routines import SYSTEM_SERVICES
from fanfold.translation.runtime.variables import Values, as_array

_ROUTINES = LIBRARY_SERVICES | SITE_SERVICES | SYSTEM_SERVICES | BUFFER_SERVICES


class Services:
    """The routines of one job, with what they remember."""

    def __init__(self, program: RunningProgram, statements: IoStatements, values: Values) -> None:
        self._state, self._values = ServiceState(program, statements), values
        self._has_plotter = True  # the linker makes it False

    def call(self, name: str, arguments: Sequence[Any], kind: Any) -> Any:
        """Call a routine, as `Io.call` says."""
        values, arrays = self._values, [None if each is None else as_array(each) for each in arguments]
        routine = _ROUTINES.get(name) or (_plotting(name) if self._has_plotter else None)
        result = None
        if routine:
            result = routine(self._state, name, [None if each is None else values.reference(each) for each in arrays])
        else:
            self._state.program.remark(name, f"CALL {name} has no effect here")
        if kind is None:
            pairs = zip(arguments, arrays, strict=True)
            return [given if held is None or isinstance(given, np.ndarray) else held[0] for given, held in pairs]
        form = values.form(kind)
        return values.value(list(values.target.words_of(function_value(name, result, form.type), form)), kind)


def _plotting(name: str) -> Service | None:
    from fanfold.emulation.services.plotting.catalog import PLOTTING_SERVICES

    return PLOTTING_SERVICES.get(name)
