"""Cars, buses, bicycles and carts: their sizes, their models, and where they are parked."""
