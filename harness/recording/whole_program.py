"""Records a few calls of each of many routines, in the same runs."""

from collections.abc import Mapping, Sequence

from fanfold.emulation.io.unit_bindings import Binding
from fanfold.harness.equivalence.fortran_side import Routine
from fanfold.harness.library.attached import fresh_library
from fanfold.harness.recording.api import Recording, replayed_calls
from fanfold.harness.recording.sampling import sample, take_censuses
from fanfold.harness.run.api import Inputs, Side
from fanfold.harness.run.backends import Options
from fanfold.harness.run.compile_cache import parsed

_MOST_NOVEL = 20  # calls of one routine that are kept for the branches that they take
_STEPS_TO_SPARE = 10_000


def record_routines(
    inputs: Inputs, side: Side, names: Sequence[str], most: int, steps: int, units: Mapping[int, Binding]
) -> dict[str, Recording]:
    """Return for each routine those of its chosen calls that can be made again alone, with these `units`.

    The whole run takes `steps`, and so no call should take more. `most` is as for `sample`.
    """
    program, options = inputs.program, Options()
    library = fresh_library(program.name, parsed(program), side.machine, 2 * steps + _STEPS_TO_SPARE, units)
    routines = {name: Routine(library, name) for name in names}
    censuses = take_censuses(inputs, side, options, names)
    chosen = {name: sample(each._replace(novel=each.novel[:_MOST_NOVEL]), most) for name, each in censuses.items()}
    calls = replayed_calls(inputs, side, options, routines, chosen)
    return {name: Recording(routines[name], calls[name], censuses[name].total, []) for name in names}
