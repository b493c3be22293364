"""Settings. With no environment variable set, they describe a lab on one machine."""

import os
from importlib.resources import files
from pathlib import Path

from django.http.request import split_domain_port

from heliocal.data_folder import DATABASE_FILE, data_folder, secret_key
from heliocal.upkeep import environment
from radiometry import __version__

DATA_DIR = data_folder()
_PACKAGE = Path(__file__).resolve().parent
# A wheel carries templates/ and static/ inside this package; a checkout has them beside it.
_ASSETS = _PACKAGE if (_PACKAGE / "templates").is_dir() else _PACKAGE.parent

DEBUG = False
SECRET_KEY = os.environ.get("HELIOCAL_SECRET_KEY") or secret_key(DATA_DIR)

# Where other machines reach the lab, such as https://calibration.example.org. Empty on one machine.
_public = environment.public_address()
PUBLIC_URL = _public.geturl() if _public else ""
ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]"]
if _public:
    ALLOWED_HOSTS.append(split_domain_port(_public.netloc)[0])
    CSRF_TRUSTED_ORIGINS = [PUBLIC_URL]
if PUBLIC_URL.startswith("https://"):
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = SECURE_SSL_REDIRECT = True
    SECURE_SSL_HOST = PUBLIC_URL.removeprefix("https://")
    SECURE_REDIRECT_EXEMPT = [r"^health/$"]
    SECURE_HSTS_SECONDS = 365 * 86400
    # HSTS for subdomains and the browsers' preload list bind other sites: the domain's owner decides those.
    SILENCED_SYSTEM_CHECKS = ["security.W005", "security.W021"]
# How many of the lab's own proxies add to X-Forwarded-For.
PROXY_COUNT = environment.whole_number("HELIOCAL_PROXIES", 1 if PUBLIC_URL else 0, least=0)

INSTALLED_APPS = [
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "django.forms",
    "django_filters",
    "django_htmx",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "rest_framework",
    "accounts",
    "instruments",
    "campaigns",
    "campaigns.sky",
    "calibration",
    "calibration.certificates",
    "calibration.corrections",
    "calibration.fleet",
    "calibration.review",
    "calibration.studies",
    "calibration.stations",
]

MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "heliocal.middleware.request_log",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.auth.middleware.LoginRequiredMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "heliocal.middleware.page_policy",
]

ROOT_URLCONF = "heliocal.urls"
WSGI_APPLICATION = "heliocal.wsgi.application"

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [_ASSETS / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "builtins": ["accounts.templatetags.display", "django.templatetags.static"],
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "accounts.context.lab",
                "heliocal.navigation.sections",
            ],
        },
    }
]
FORM_RENDERER = "heliocal.forms.FormRenderer"

DATABASES = {"default": environment.database(DATA_DIR / DATABASE_FILE)}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

EMBEDDED_BROKER = not os.environ.get("REDIS_URL")
JOB_SILENCE_SECONDS = environment.whole_number("HELIOCAL_JOB_SILENCE_SECONDS", 90, least=1)
CELERY_BROKER_URL = os.environ.get("REDIS_URL") or "folder://here"  # heliocal.upkeep.broker
# No request waits long for Redis: a job that could not be sent is sent later.
CELERY_BROKER_TRANSPORT_OPTIONS = {
    "max_retries": 0,
    "socket_connect_timeout": 2,
    "socket_timeout": 5,
    "socket_keepalive": True,
}
CELERY_TASK_DEFAULT_QUEUE = os.environ.get("HELIOCAL_QUEUE", "heliocal")
CELERY_TASK_IGNORE_RESULT = True  # a job's state lives in the database
CELERY_WORKER_PREFETCH_MULTIPLIER = 1
CELERY_WORKER_ENABLE_REMOTE_CONTROL = False
CELERY_WORKER_CANCEL_LONG_RUNNING_TASKS_ON_CONNECTION_LOSS = True  # concerns only late acknowledgement
CELERY_WORKER_HIJACK_ROOT_LOGGER = False
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
CELERY_IMPORTS = ["campaigns.jobs"]

# A PKCS #12 file with the key that signs certificates, and its password. Without one they are not signed.
SIGNING_KEY_FILE = os.environ.get("HELIOCAL_SIGNING_KEY", "")
SIGNING_KEY_PASSWORD = os.environ.get("HELIOCAL_SIGNING_KEY_PASSWORD", "")

AUTH_USER_MODEL = "accounts.User"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("UserAttributeSimilarity", "MinimumLength", "CommonPassword", "NumericPassword")
]
PASSWORD_RESET_TIMEOUT = 7 * 86400  # of any link to set a password
LOGIN_URL = "login"
LOGIN_REDIRECT_URL = "home"
LOGOUT_REDIRECT_URL = "login"

# Without a mail server, an administrator hands out the links to set a password.
EMAIL_HOST, EMAIL_PORT, EMAIL_HOST_USER, EMAIL_HOST_PASSWORD, EMAIL_USE_TLS, EMAIL_USE_SSL = (
    environment.mail_server()
)
EMAIL_TIMEOUT = 10
_mail_domain = _public.hostname if _public else "localhost"
DEFAULT_FROM_EMAIL = os.environ.get("HELIOCAL_MAIL_FROM") or f"heliocal@{_mail_domain}"

LANGUAGE_CODE = "en"
TIME_ZONE = "UTC"
USE_I18N = False
USE_TZ = True

STATIC_URL = "/static/"
STATICFILES_DIRS = [_ASSETS / "static", ("plotly", str(files("plotly") / "package_data"))]
WHITENOISE_USE_FINDERS = True  # served from the installed packages, so there is nothing to collect
MEDIA_ROOT = DATA_DIR / "files"  # never served directly
STORAGES = {
    "default": environment.file_storage(),
    "staticfiles": {"BACKEND": "django.contrib.staticfiles.storage.StaticFilesStorage"},
}
DATA_UPLOAD_MAX_NUMBER_FIELDS = 20_000  # the mapping of a file with 2,000 columns
DATA_UPLOAD_MAX_NUMBER_FILES = 1000

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "api.access.TokenAuthentication",
        "rest_framework.authentication.SessionAuthentication",
    ],
    "DEFAULT_PERMISSION_CLASSES": ["api.access.RolePermission"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_FILTER_BACKENDS": ["django_filters.rest_framework.DjangoFilterBackend"],
    "DEFAULT_PAGINATION_CLASS": "api.paging.Pagination",
    "DEFAULT_SCHEMA_CLASS": "api.schema.Schema",
    "EXCEPTION_HANDLER": "api.errors.handle",
}
SPECTACULAR_SETTINGS = {
    "TITLE": "Heliocal",
    "DESCRIPTION": "Instruments, campaigns, calibration results and certificates. Times are ISO 8601.",
    "VERSION": __version__,
    "SERVE_INCLUDE_SCHEMA": False,
    "SERVE_PERMISSIONS": ["rest_framework.permissions.IsAuthenticated"],
    "COMPONENT_SPLIT_REQUEST": True,
    "ENUM_NAME_OVERRIDES": {
        "CertificateStatusEnum": "calibration.certificates.models.CertificateStatus",
        "EventKindEnum": "campaigns.models.logbook.EVENT_CHOICES",
        "ResultStatusEnum": "calibration.models.RESULT_STATUSES",
        "UploadStatusEnum": "campaigns.models.logger.ImportStatus",
    },
    "SWAGGER_UI_DIST": "SIDECAR",
    "SWAGGER_UI_FAVICON_HREF": "SIDECAR",
}

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"line": {"()": "heliocal.upkeep.logs.Formatter"}},
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "line"}},
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {
        **{name: {"level": environment.log_level()} for name in ("accounts", "campaigns.jobs", "heliocal")},
        "waitress.queue": {"level": "ERROR"},
    },
}
