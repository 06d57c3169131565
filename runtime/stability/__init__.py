"""Buckling, vibration and second-order analysis."""
