import os

from django.core.wsgi import get_wsgi_application

from mss_app.data_folder import create_data_folder

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "mss_app.settings")
create_data_folder()
application = get_wsgi_application()
