"""Lets `python -m surveyheights` stand for the `surveyheights` command."""

from importlib import import_module

# By name, because the folder ui/ becomes surveyheights.ui only once it is installed.
raise SystemExit(import_module("surveyheights.ui.cli.main").main())
