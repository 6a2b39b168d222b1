- id: certify-verify
  name: certify verify
  description: Check QKD key-length certificates
  entry: certify verify
  language: python
  files: (^|/)certificates/.*\.json$
  # One call, since certify spreads the files over the cores itself.
  require_serial: true
