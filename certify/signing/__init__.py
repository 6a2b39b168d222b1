"""Signatures, signing keys and trust lists, in the formats of OpenSSH."""
