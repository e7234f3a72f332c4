"""One module for each subcommand of `citywright`."""
