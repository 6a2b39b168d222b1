"""Check key-length certificates for quantum key distribution."""

from importlib import import_module
from typing import TYPE_CHECKING

from certify.errors import CertifyError, InputError, Reason, Rejected

__version__ = "1.0.0"
__all__ = [
    "CertifyError",
    "InputError",
    "Reason",
    "Rejected",
    "Result",
    "Signer",
    "__version__",
    "key_length",
    "verify_certificate",
    "verify_file",
]

if TYPE_CHECKING:
    from certify.api import verify_certificate, verify_file
    from certify.certificate import Result, Signer
    from certify.keylength import key_length
else:
    # Loaded on first use, so that importing one module of the package does not import them all.
    _HOMES = {
        "Result": "certificate",
        "Signer": "certificate",
        "key_length": "keylength",
        "verify_certificate": "api",
        "verify_file": "api",
    }

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'certify' has no attribute {name!r}")
        return getattr(import_module(f"certify.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return __all__
