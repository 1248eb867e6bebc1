"""Describes each machine, and finds one by name.

A machine's module is mostly data: a `MachineSpec` that names its kernels in csrc/machines and gives its characters,
storage, compiler rules, devices and corrections. Where its library converted numbers or handled faults in its own way,
the module subclasses `Fields` or `FaultRules`. One `Machine` is built for each name, when it is first asked for.
"""

from _thread import allocate_lock
from importlib import import_module
from weakref import WeakValueDictionary

from fanfold.emulation.target.machine import Machine
from fanfold.emulation.target.spec import MachineSpec
from fanfold.support.errors import InputError

# Each name, and the module whose SPECS has it. A module is imported when its machine is first asked for.
_MODULES = {
    "ibm360": "ibm360",
    "ibm370": "ibm360",
    "ibm1130": "ibm1130",
    "ibm1130-extended": "ibm1130",
    "ibm7094": "ibm7094",
    "ibm7094-in-order": "ibm7094",
    "ge635": "ge635",
    "ge635-chopped": "ge635",
    "cdc6400": "cdc6400",
    "cdc6400-rounded": "cdc6400",
    "ibm1620": "ibm1620",
    "univac1108": "univac1108",
    "ieee32": "ieee",
    "ieee64": "ieee",
    "exact": "ieee",
}
MACHINES = tuple(_MODULES)
# An arithmetic that a compiler's option chose. It can be named, but no list of machines has it.
_MODULES["ibm7090"] = "ibm7094"

# Numbers work together only if they share one Machine object.
_in_use: WeakValueDictionary[str, Machine] = WeakValueDictionary()
_one_at_a_time = allocate_lock()  # `threading` is slow to import


def machine(name: str | Machine, **settings: int | str | None) -> Machine:
    """Return a machine, whose numbers and library you can compute with in Python.

    Parameters
    ----------
    name : str or Machine
        A name that ``fanfold machines`` lists, such as "ibm360". "A+B" is machine A with the arithmetic of B.
        "cdc6400:mode=1" is the CDC after a MODE(1) card, which runs on past an infinite or indefinite operand. "custom"
        is a machine made to order, and "custom:digits=24,rounding=chop" names one with its settings.
    **settings
        Only for "custom". `digits` is the precision of a REAL, and is required. `radix` is 2 by default. `rounding` is
        "nearest" (the default), "nearest-away", "chop" or "stochastic", which takes a `seed`. The others are
        `double_digits`, `min_exponent`, `max_exponent` and `guard_digits`.

    Returns
    -------
    Machine
        The machine. Two calls with one name give machines whose numbers can be mixed.

    Raises
    ------
    fanfold.Error
        If there is no such machine, or a setting is unknown or out of range.

    Examples
    --------
    >>> m = fanfold.machine("ibm360")
    >>> hex(m.real("0.1").word)
    '0x40199999'
    >>> toy = fanfold.machine("custom", digits=3, radix=10, rounding="chop")
    >>> print(toy.real(2) / 3)
    0.666
    """
    if settings:
        if name != "custom":
            raise InputError(f'only the machine "custom" takes settings such as {next(iter(settings))}')
        from fanfold.emulation.machines import custom

        name = custom.order(settings).name
    if isinstance(name, Machine):
        return name
    if not isinstance(name, str):
        raise InputError(f"a machine is given by its name, not as {name!r}")
    if (known := _in_use.get(name)) is not None:
        return known
    base, plus, arithmetic = name.partition("+")
    spec = _spec(base)
    made = Machine(spec._replace(arithmetic=_spec(arithmetic).arithmetic) if plus else spec, machine)
    with _one_at_a_time:
        return _in_use.setdefault(str(made), made)


def _spec(name: str) -> MachineSpec:
    name = name.strip().lower()
    family, _, settings = name.partition(":")
    if family == "custom":
        from fanfold.emulation.machines import custom

        return custom.order(custom.parse_settings(settings))
    if settings and _MODULES.get(family) == "cdc6400":
        from fanfold.emulation.machines.cdc6400_modes import in_mode

        return in_mode(_spec(family), settings)
    if name not in _MODULES:
        raise InputError(f"there is no machine {name!r}; the machines are {', '.join(MACHINES)} and custom:digits=N")
    specs: tuple[MachineSpec, ...] = import_module(f"{__name__}.{_MODULES[name]}").SPECS
    return next(spec for spec in specs if spec.name == name)
