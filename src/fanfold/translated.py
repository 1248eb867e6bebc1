"""What a package that `fanfold translate` wrote imports, if it computes with a machine's numbers."""

from fanfold.harness.translate.main import run_main, run_on_job
from fanfold.translation.runtime.complex_numbers import Complex
from fanfold.translation.runtime.input_output import Io
from fanfold.translation.runtime.variables import Text

__all__ = ["Complex", "Io", "Text", "run_main", "run_on_job"]
