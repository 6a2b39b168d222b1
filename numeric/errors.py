"""The search's own error."""

from certify.errors import CertifyError


class NoKey(CertifyError):
    """The spec is usable, but no key was found for it. The message says why."""
