"""Two layers that slip on their connectors (Newmark, Siess and Viest 1951).

Both layers bend alike. The axis is the centroid of the bottom layer, that of the top
one lies d above it, and the connectors carry k per unit length and slip.
"""

from directrix.derive import Part, Theory, fields, parameters, s, y

ux, uy, slip = fields("ux uy slip")
d, k = parameters("d k")

newmark = Theory(
    "newmark",
    displacement={
        "bottom": Part((ux - y * uy.diff(s), uy, 0)),
        "top": Part((ux + slip - y * uy.diff(s), uy, 0), centroid=(d, 0)),
    },
    energy=k * slip**2 / 2,
    doc="Two Bernoulli layers with an elastic slip between them.",
)
