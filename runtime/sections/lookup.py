"""Find a drawn section of a model, to study it alone."""

from directrix.errors import ModelError, refuse, unknown
from directrix.runtime.schema.builder import Name
from directrix.runtime.schema.contents import Contents, name_of
from directrix.runtime.schema.drawings import Drawing
from directrix.runtime.sections.drawn import DrawnSection, drawn_section


def drawing_named(
    contents: Contents, name: Name, material: Name | None
) -> DrawnSection:
    """By default in the material of its members, if they all have the same."""
    name = name_of("section", name)
    if name not in contents.sections:
        raise ModelError(unknown("section", name, contents.sections))
    spec = contents.sections[name]
    if not isinstance(spec, Drawing):
        raise ModelError(
            f"section {name!r} is given by its constants: only a shape, a profile, "
            "regions or walls have properties to find"
        )
    if spec.unknown_keys(()):
        refuse([f"section {name!r}: {f}" for f in spec.unknown_keys(contents.library)])
    if material is not None:
        material = name_of("material", material)
        if material not in contents.materials:
            raise ModelError(unknown("material", material, contents.materials))
    elif contents.kind_of:
        used = {
            contents.makeups[makeup][1]
            for makeup, kind in set(zip(contents.makeup_of, contents.kind_of))
            if name in (contents.makeups[makeup][0], contents.kinds[kind].section_end)
        }
        material = used.pop() if len(used) == 1 else None
    return drawn_section(contents, name, spec, material)
