"""Measuring, generating and calibrating patterns of footprints."""
