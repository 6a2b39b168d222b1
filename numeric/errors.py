"""The search's own errors."""

from certify.errors import CertifyError


class NoKey(CertifyError):
    """The spec is usable, but no key was found for it. The message says why."""


class Misfit(NoKey):
    """A run's counts are beyond sampling noise from every attack on the stated devices."""
