import os
import sys
from importlib import import_module

from django.core.wsgi import get_wsgi_application

from mss_app.data_folder import create_data_folder
from mss_app.environment import WrongSetting

FAILED_TO_BOOT = 3  # on this status gunicorn gives up; on others it would start us again and again

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "mss_app.settings")
try:
    create_data_folder()
    application = get_wsgi_application()
except WrongSetting as error:
    print(f"Error: {error}", file=sys.stderr)
    sys.exit(FAILED_TO_BOOT)
import_module("mss_app.urls")  # or else the first visitor would wait for all the libraries to load
