"""The certificate file: strict JSON, and its fields as a claim and a witness."""
