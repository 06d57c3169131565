"""Formulas of plasticity."""


def sources() -> dict[str, str]:
    """The text of each generated file, by name."""
    return {}
