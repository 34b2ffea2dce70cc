"""The error that models and estimators raise for input they cannot use."""


class ModelError(ValueError):
    """Parameters or data that a model cannot work with. The message gives the cause and a remedy."""
