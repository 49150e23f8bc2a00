from goalpost._program import main

main()
