"""Formulas of sections: polygons, walls, plies, and stress at a point."""


def sources() -> dict[str, str]:
    """The text of each generated file, by name."""
    from directrix.derive.emit import emit
    from directrix.derive.sections import continuum, geometry, plies

    return {
        **emit("section_geometry", str(geometry.__doc__), geometry.kernels()),
        **emit("section_plies", str(plies.__doc__), plies.kernels()),
        **emit("section_continuum", str(continuum.__doc__), continuum.kernels()),
    }
