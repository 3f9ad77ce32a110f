class FlowError(Exception):
    """A flow, an edit or an option that cannot be followed."""
