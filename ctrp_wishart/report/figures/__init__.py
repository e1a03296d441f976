"""Figures: functions from results to a matplotlib Figure or a plotnine ggplot."""
