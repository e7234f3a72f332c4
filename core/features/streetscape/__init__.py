"""What the streets have beyond their surface: gutters, repairs, name signs, stairways and walls."""
