"""Adds the coverage of the proofs to pytest's summary.

The first proof in a session registers the plugin. An entry point would load it into every pytest on the computer, which
would then rewrite all of fanfold's modules, and warn about the loader of an editable build.

With pytest-xdist the proofs run in workers, and the process that prints the summary never imports fanfold. There
`-p fanfold.testing` registers the plugin, and each worker hands it its counts as it ends.
"""

import sys
from traceback import walk_stack
from typing import Any

from fanfold.harness.coverage.result import Coverage, combined
from fanfold.harness.coverage.summary import Count

_PLUGIN = "fanfold"


class _Summary:
    def __init__(self) -> None:
        self._routines: dict[tuple[str, str, str], Coverage] = {}

    def add(self, coverage: Coverage) -> None:
        name, machine = coverage._name, coverage._machine
        key = name, machine, next((each.file for each in coverage._counts if each.routine == name), "")
        whole = combined(name, machine, [*filter(None, [self._routines.get(key)]), coverage])
        self._routines[key] = Coverage(name, machine, (), whole._counts)

    def pytest_sessionfinish(self, session: Any) -> None:
        if hasattr(session.config, "workeroutput"):
            plain = [(each._name, each._machine, [*map(tuple, each._counts)]) for each in self._routines.values()]
            session.config.workeroutput[_PLUGIN] = plain

    def pytest_testnodedown(self, node: Any) -> None:
        for name, machine, counts in getattr(node, "workeroutput", {}).get(_PLUGIN, ()):
            self.add(Coverage(name, machine, (), [Count(*each) for each in counts]))

    def pytest_terminal_summary(self, terminalreporter: Any, config: Any) -> None:
        if self._routines:
            terminalreporter.section("FORTRAN reached by the proofs")
        for _, coverage in sorted(self._routines.items()):
            terminalreporter.line(str(coverage) if config.option.verbose > 0 else coverage._heading)


def pytest_configure(config: Any) -> None:
    """Register the plugin with pytest, unless it is there already or the user has turned it off."""
    plugins = config.pluginmanager
    if not (plugins.has_plugin(_PLUGIN) or plugins.is_blocked(_PLUGIN)):
        sys.modules["pytest"].hookimpl(optionalhook=True)(_Summary.pytest_testnodedown)  # it is pytest-xdist's
        plugins.register(_Summary(), _PLUGIN)


def show_in_summary(coverage: Coverage) -> None:
    """Add a proof's coverage to the summary, if pytest is running a test."""
    if (pytest := sys.modules.get("pytest")) is None:
        return
    runners = (frame for frame, _ in walk_stack(sys._getframe()) if frame.f_code.co_name.startswith("pytest_runtest_"))
    item = next((each for frame in runners if isinstance(each := frame.f_locals.get("item"), pytest.Item)), None)
    if item is not None:
        pytest_configure(item.config)
        if isinstance(summary := item.config.pluginmanager.get_plugin(_PLUGIN), _Summary):
            summary.add(coverage)
