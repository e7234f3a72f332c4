"""Where tracks run and how high: what roads and ground must know of railways before they are laid."""
