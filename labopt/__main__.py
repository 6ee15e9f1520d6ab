import sys

from labopt.cli.main import main

sys.exit(main())
