"""Jinja2 templates. They lay out text and do no algebra."""
