"""What a model or an optimizer must provide to be a plugin."""
