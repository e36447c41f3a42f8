from turnlab.commands import main

main()
