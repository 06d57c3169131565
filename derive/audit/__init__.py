"""Audits of derivations."""
