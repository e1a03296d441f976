"""The stages of an analysis, and their order. Start reading at ``pipeline.py``."""
