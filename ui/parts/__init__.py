"""Widgets that the steps and the tools share."""
