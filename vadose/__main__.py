from vadose.cli import main

main()
