from fpc.cli import main

raise SystemExit(main())
