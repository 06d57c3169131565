"""The section analyses of a model."""

from directrix.runtime.model.builder import Builder


class SectionAnalyses(Builder):
    """Each analysis is imported when it is first used."""
