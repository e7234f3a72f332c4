"""The one surface that roads, water and ground share."""
