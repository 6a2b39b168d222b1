"""The page that shows one certificate to a reader."""
