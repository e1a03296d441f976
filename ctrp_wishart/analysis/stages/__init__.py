"""One stage a file: a function from typed inputs to a small frozen record.

A part that the data cannot support is None, and the record's ``skipped`` says why.
"""
