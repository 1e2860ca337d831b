"""What every other folder builds on: arguments and their labels, errors, and display."""
