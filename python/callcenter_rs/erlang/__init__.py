"""The one-queue calculator."""
