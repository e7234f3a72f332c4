"""Which release this is. The extension has no package metadata to ask."""

RELEASE = "0.1.0"
