"""Results show themselves in a notebook. Nothing heavy is imported until they do."""


class Displayed:
    def _repr_html_(self) -> str:
        from directrix.runtime.output.page import fragment

        return fragment(self)


def printable(name: object) -> str:
    """A name with its control characters spelt out."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in str(name))
