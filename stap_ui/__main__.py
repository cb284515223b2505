import sys

from stap_ui.cli import main

sys.exit(main())
