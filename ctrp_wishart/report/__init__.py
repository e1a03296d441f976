"""Figures and the HTML page. Draws results and computes no statistics."""
