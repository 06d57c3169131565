"""The equations of a member when a further quadratic form joins its energy."""

import numpy as np

from directrix.runtime.frame.member_properties import Properties
from directrix.runtime.numerics.arrays import Array


def on_fields(properties: Properties, members: Array, s: Array, form: Array) -> Array:
    """A form in (u, Du) as one in (u, u')."""
    if not properties.layout.axes.turning[members].any():
        return form
    n = form.shape[-1] // 2
    change = np.zeros(form.shape) + np.eye(2 * n)
    change[:, n:, :n] = properties.turning(members, s)
    return change.swapaxes(1, 2) @ form @ change
