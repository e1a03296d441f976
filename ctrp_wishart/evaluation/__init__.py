"""What clusters and similarities say about mechanism, and how far that is from chance."""
