"""The commands, one module for each subject. Each lists its own in `COMMANDS`."""
