"""The error for a setting or an option that cannot be used."""


class SettingsError(ValueError):
    """The message names the setting or option, and a remedy."""
