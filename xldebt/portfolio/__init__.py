"""The debt that is outstanding today, and its payments."""
