"""The plastic analyses of a model."""

from directrix.runtime.model.builder import Builder


class PlasticAnalyses(Builder):
    """Each analysis is imported when it is first used."""
