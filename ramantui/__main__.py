import sys

from ramantui.cli.main import main

sys.exit(main())
