"""Readers of the files that users bring.

A file passes through three steps. A *container* (text, Excel, Parquet) gives a ``Table``. A
*layout* (long, wide, GDSC, ...) finds the measurements in it. The *checks* are the same for all.
"""
