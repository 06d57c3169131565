"""The names of the six rigid fields of a section, and of the loads on them."""

STANDARD = ("ux", "uy", "uz", "rx", "ry", "rz")
PLANE = ("ux", "uy", "rz")
FORCES = ("fx", "fy", "fz", "mx", "my", "mz")
INTERNAL = ("N", "Vy", "Vz", "T", "My", "Mz")
DISTRIBUTED = ("qx", "qy", "qz", "tx", "ty", "tz")
HEAT = ("temperature", "gradient_y", "gradient_z")
HOLDS = ("fixed", "pinned", "roller")  # the words for several fields of a support
MODE_KINDS = ("global", "distortional", "local")

# Imposed strains, by the field whose rate each one is.
IMPOSED = {"strain": "ux", "curvature_y": "ry", "curvature_z": "rz"}
