"""The WSGI entry point, `app.wsgi:application`.

Run it in one process with threads: see docs/reference/deployment.md.
"""

import os

from app.jobs import preparing
from app.security import PASSWORD_VARIABLE, Access, proxy_header
from app.server import create_app, default_data_dir

_password = os.environ.get(PASSWORD_VARIABLE, "")
_behind_proxy = os.environ.get("HARVEST_FRONTIER_BEHIND_PROXY") == "1"
application = create_app(
    default_data_dir(),
    Access(
        _password, loopback_only=not (_password or _behind_proxy), user_header=proxy_header(_behind_proxy)
    ),
)
application.extensions["services"].preparing = preparing.start()
