"""python -m certify."""

import sys

from certify.cli.main import script

if __name__ == "__main__":
    sys.exit(script())
