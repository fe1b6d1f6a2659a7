"""The one screen that runs any routine."""
