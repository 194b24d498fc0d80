"""What every command that learns from pairs checks first."""
