"""From a file to a table of cells. A file's kind is told by its content, never by its name."""
