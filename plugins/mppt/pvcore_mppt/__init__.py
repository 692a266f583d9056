"""Maximum power point tracking on pvcore devices."""
