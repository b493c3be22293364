"""Uses the lab that the environment names: opens its pages and files, and repeats its runs."""

import math

from heliocal.startup import start_django


def main():
    start_django()
    from django.apps import apps
    from django.test import Client

    from accounts.models import User
    from calibration.certificates.models import Certificate
    from calibration.models import Run
    from campaigns.jobs import run_queued_jobs

    client = Client(headers={"Host": "localhost"})
    client.force_login(User.objects.get(username="approver"))
    pages = [model for model in apps.get_models() if hasattr(model, "get_absolute_url")]
    for path in ["/", *(record.get_absolute_url() for model in pages for record in model.objects.all())]:
        assert client.get(path, follow=True).status_code == 200, path
    for certificate in Certificate.objects.all():
        assert b"".join(client.get(f"/api/v1/certificates/{certificate.pk}/pdf/")).startswith(b"%PDF")
        public = Client(headers={"Host": "localhost"}).get(f"/verify/{certificate.verification_code}/")
        assert certificate.number in public.text

        old = certificate.result.run
        again = Run.objects.create(campaign=old.campaign, method=old.method, inputs=old.inputs)
        run_queued_jobs()
        repeated = again.results.get(instrument=certificate.instrument).document["responsivity"]
        assert math.isclose(repeated, certificate.result.document["responsivity"], rel_tol=1e-6)
        print(f"Repeated {certificate}")


if __name__ == "__main__":
    main()
