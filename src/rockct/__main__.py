"""`python -m rockct`."""

from rockct.cli.main import main

raise SystemExit(main())
