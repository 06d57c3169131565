from directrix.cli import main

main()
