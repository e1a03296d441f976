"""The command line: arguments in, messages out.

A command is a typed function in ``commands/`` and one line in ``app.py``. A flag is a parameter
of that function or a field of a group; ``parameters.py`` shows how to declare one.

``--help`` must not wait for numpy. So this layer reaches the others through the lazy names of
``ctrp_wishart``, or imports from them inside the function that needs them.
"""

from ctrp_wishart.cli.app import main

__all__ = ["main"]
