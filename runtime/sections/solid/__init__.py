"""Solid sections."""
