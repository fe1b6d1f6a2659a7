import sys

from firmware_sim.main import main

sys.exit(main())
