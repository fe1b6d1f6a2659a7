"""Setting up, choosing and editing profiles."""
