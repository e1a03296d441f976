"""The results folder: its format, and writing it so that nothing is ever lost.

``folder`` saves and loads, ``destination`` says where it may, and ``workspace`` makes it safe.
``layout`` maps a result to files, with ``inputs`` for the data and ``related`` for similarity.
``tables``, ``arrays`` and ``summary`` write and read those files.
"""
