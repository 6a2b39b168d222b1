"""Python's own SHA-2 where it has one. `hashlib` loads OpenSSL, which takes longer than a check."""

import sys
from typing import TYPE_CHECKING

__all__ = ["sha256", "sha512"]

if TYPE_CHECKING:
    from hashlib import sha256, sha512
else:
    try:
        if sys.version_info >= (3, 12):
            from _sha2 import sha256, sha512
        else:
            from _sha256 import sha256
            from _sha512 import sha512
    except ImportError:
        from hashlib import sha256, sha512
