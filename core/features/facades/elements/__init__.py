"""The elements of facades. Each is a function that draws on a bay; its keywords are its parameters."""
