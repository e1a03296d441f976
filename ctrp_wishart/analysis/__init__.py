"""The steps of an analysis, each turning fits or data into the tables of a result."""
