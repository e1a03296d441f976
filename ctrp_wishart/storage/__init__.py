"""The results folder: its format, and writing it so that nothing is ever lost."""
