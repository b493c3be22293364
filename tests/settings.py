"""The product's settings, with a throwaway data folder. With DATABASE_URL set, tests use PostgreSQL."""

import atexit
import os
import shutil
import tempfile

os.environ["HELIOCAL_DATA_DIR"] = tempfile.mkdtemp(prefix="heliocal-test-")
atexit.register(shutil.rmtree, os.environ["HELIOCAL_DATA_DIR"], ignore_errors=True)

from heliocal.settings import *  # noqa: E402, F403

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
CELERY_BROKER_URL = "memory://"  # tests that need a worker start a real one
WHITENOISE_AUTOREFRESH = True
