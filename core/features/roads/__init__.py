"""Roads, paths, bridges and markings."""
