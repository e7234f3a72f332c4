"""Streets grown one settlement at a time, after Courtat, Gloaguen and Douady (2011)."""
