from perai.cli import main

main()
