- id: certify-verify
  name: certify verify
  description: Check QKD key-length certificates
  entry: certify verify --recheck=**/certificates/**
  language: python
  files: (?i)(^|/)certificates/(.*/)?(?!\._)[^/]*\.json$
  # A policy or a trust list may have any name, so certify asks git whether one has changed.
  always_run: true
  # One call, since certify spreads the files over the cores itself.
  require_serial: true
