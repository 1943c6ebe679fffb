"""The dashboard and the command line. Only the `harvest-frontier` command and `app.wsgi` are public."""
