from evtlib.cli import main

main()
