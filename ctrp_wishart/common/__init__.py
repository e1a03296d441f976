"""Small tools that every layer uses. Knows nothing of drugs or models."""
