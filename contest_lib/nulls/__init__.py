"""What "no signal" means."""
