from evohydro.cli import main

main()
