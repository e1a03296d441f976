"""Find which drugs in a dose-response screen behave alike, and how sure that is."""

import lazy_loader

# The public names are listed in __init__.pyi and load on first use, so that --help stays quick.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
