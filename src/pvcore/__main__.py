from pvcore._cli.main import main

main()
