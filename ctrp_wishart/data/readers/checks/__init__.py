"""The checks that the measurements of every layout pass through."""
