"""The app's hold on the bench: runs on a thread, what is lit, and the link to the terminal."""
