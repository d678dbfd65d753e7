from symepi.cli.main import program

program()
