"""The results of the papers that pvcore implements, beside its own."""
