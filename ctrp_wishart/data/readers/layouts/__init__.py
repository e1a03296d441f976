"""The ways in which a table can hold a screen, one to a file."""

from ctrp_wishart.data.readers.layouts import ccle, gdsc, long, nci60, prism, wide

# The first that recognises a table reads it, so the most particular stand first.
_IN_ORDER = (ccle.LAYOUT, gdsc.LAYOUT, nci60.LAYOUT, prism.LAYOUT, wide.LAYOUT, long.LAYOUT)
LAYOUTS = {layout.name: layout for layout in _IN_ORDER}
