"""Streets grown by rules: the language, its rewriting, the turtle, and the evolution of rules."""
