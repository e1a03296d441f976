"""The command line: arguments in, messages out."""

from ctrp_wishart.cli.app import main

__all__ = ["main"]
