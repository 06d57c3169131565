"""The errors and warnings of Directrix."""


class ModelError(ValueError):
    """A model, or a question put to it, is not valid. The message names the item."""


class MechanismError(ModelError):
    """The structure can move without resistance, at `node` in `direction`."""

    def __init__(
        self, message: str, node: str | None = None, direction: str | None = None
    ) -> None:
        super().__init__(message)
        self.node, self.direction = node, direction


class InstabilityError(ModelError):
    """The load is at or past the critical load."""


class TheoryError(ValueError):
    """A declaration is ill-posed. The message names the field or term at fault."""


class ModelWarning(UserWarning):
    """The model can be solved, but is probably not what was meant."""
