from mss_app.cli import main

main()
