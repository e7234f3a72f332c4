"""Long work in a child process, so that a window stays alive and cancelling is instant."""
