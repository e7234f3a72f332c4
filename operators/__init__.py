"""Thin: each reads the settings, has a job do the work, and hands the result to the scene."""
