"""The manual, installed as surveyheights.manual so that F1 works offline."""
