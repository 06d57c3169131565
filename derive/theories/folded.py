"""Sections whose walls warp, distort and bend."""

from directrix.derive.stages.wall_forms import WallTheory, n, plate_fields

u, v, w, bx, bs = plate_fields("u v w bx bs")

folded = WallTheory(
    "folded",
    fields=(u, v, w, bx, bs),
    displacement=(u + n * bx, v + n * bs, w),
    rigid="timoshenko",
    out_of_plane=("warp", "bimoment"),
    in_plane=("distortion", "f_distortion"),
    doc="Each wall is a plate whose normals stay straight (Mindlin 1951).",
)
