from django.core.wsgi import get_wsgi_application

from heliocal.startup import lasting_imports, start_django

start_django()
with lasting_imports():
    application = get_wsgi_application()
    import heliocal.urls  # noqa: F401  (so that no request waits for the views to load)
