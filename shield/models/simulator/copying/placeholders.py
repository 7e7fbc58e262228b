"""Objects that a copy holds in place of a value that it cannot have, or must not use."""

from __future__ import annotations

from typing import Any, NoReturn

from shield.models.simulator.draws.branching import refuse

_USES_OF_A_VALUE = (
    *("eq", "ne", "lt", "le", "gt", "ge", "hash", "int", "float", "index", "array", "neg", "abs"),
    *("len", "iter", "next", "contains", "getitem", "str", "format"),
    *("add", "sub", "mul", "truediv", "floordiv", "mod", "pow", "and", "or"),
    *("radd", "rsub", "rmul", "rtruediv", "rfloordiv", "rmod", "rpow", "rand", "ror"),
)


class Sink:
    """Takes the place of something in `ignore` that cannot be copied, such as an open log file.

    Calls of its methods do nothing, so a copy does not write to the real file. Using one of their
    results is refused, because the shield does not know what the real result would be.
    """

    def __init__(self, is_result: bool = False) -> None:
        self._is_result = is_result

    def __getattr__(self, name: str) -> Sink:
        if name.startswith("__"):
            raise AttributeError(name)
        return Sink(is_result=True)

    def __call__(self, *_arguments: Any, **_options: Any) -> Sink:
        return Sink(is_result=True)

    def __enter__(self) -> Sink:
        return self

    def __exit__(self, *_exception: object) -> None:
        return None

    def __bool__(self) -> bool:
        """Let `if self.log_file:` pass, but not `if self.log_file.closed:`."""
        return self.refuse_use() if self._is_result else True

    def refuse_use(self, *_arguments: Any, **_options: Any) -> NoReturn:
        """Refuse the environment, because its step needs a value that the copy lacks."""
        refuse(
            "step reads from an attribute that is in ignore and cannot be copied. Keep what step "
            "needs in an attribute that can be copied"
        )


class Unusable:
    """Takes the place of a value that is no part of the state, so that no risk can depend on it.

    Args:
        refusal: The message with which any use of the value is refused.
    """

    def __init__(self, refusal: str) -> None:
        self._refusal = refusal

    def refuse_use(self, *_arguments: Any, **_options: Any) -> NoReturn:
        """Refuse the step or the rule that uses the value."""
        refuse(self._refusal)

    __getattr__ = __bool__ = __call__ = refuse_use


def ignored_value(name: str) -> Unusable:
    """Return what an ignored attribute holds in the copy that a rule is given."""
    return Unusable(
        f"a rule reads the attribute {name!r}, so that attribute has an effect on what is unsafe. "
        "Take it out of ignore"
    )


UNKNOWN_SEED = Unusable(
    "step or a rule reads np_random_seed, which is no part of the state. In reset, store what "
    "depends on the seed in an attribute"
)

for _name in _USES_OF_A_VALUE:
    setattr(Sink, f"__{_name}__", Sink.refuse_use)
    setattr(Unusable, f"__{_name}__", Unusable.refuse_use)
