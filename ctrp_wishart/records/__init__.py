"""What an analysis found, as plain frozen records. Neither saves nor draws itself."""
