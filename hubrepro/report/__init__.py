"""Prose, tables and figures for the book."""
