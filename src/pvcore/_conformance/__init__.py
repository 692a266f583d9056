"""The plugin contracts, as checks that authors run themselves."""
