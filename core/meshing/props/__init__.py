"""Trees and street furniture, as instances."""
