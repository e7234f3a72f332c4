"""Between a city and what an artist draws or edits in a scene."""
