from heliocal.cli import main

raise SystemExit(main())
