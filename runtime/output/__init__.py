"""Plots, reports and exports of models and results."""
