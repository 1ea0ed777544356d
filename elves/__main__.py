from elves.cli import main

raise SystemExit(main())
