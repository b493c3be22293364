from typing import Self

from django.contrib.auth.models import AbstractUser
from django.core.serializers.json import DjangoJSONEncoder
from django.core.validators import RegexValidator, validate_slug
from django.db import models
from django.utils import timezone

_COUNTRY_CODE = RegexValidator(r"^[A-Z]{2}$", "Give the two capital letters of ISO 3166.")


class Role(models.TextChoices):
    """In rising order: each of the lab's roles may do all that the one before may."""

    PARTNER = "partner"
    TECHNICIAN = "technician"
    ENGINEER = "engineer"
    APPROVER = "approver"


class Editable(models.Model):
    """A record that people edit in forms. Its revision shows whether someone else saved it meanwhile."""

    revision = models.PositiveIntegerField(default=0, editable=False)

    class Meta:
        abstract = True


class Lab(Editable):
    """The lab's own details. There is one."""

    name = models.CharField(max_length=200)
    address = models.TextField(blank=True, max_length=1000)
    country = models.CharField(
        "country code", max_length=2, blank=True, validators=[_COUNTRY_CODE], help_text="Such as ES or CH."
    )
    certificate_prefix = models.CharField(max_length=20, default="CAL", validators=[validate_slug])
    allows_self_approval = models.BooleanField(default=False)
    is_demo = models.BooleanField(default=False, editable=False)

    class Meta:
        constraints = [models.CheckConstraint(condition=models.Q(id=1), name="one_lab")]

    def __str__(self) -> str:
        return self.name

    @classmethod
    def current(cls) -> Self:
        return cls.objects.first() or cls(pk=1, name="")


class Organisation(Editable):
    """A partner that owns instruments and receives certificates."""

    name = models.CharField(max_length=200, unique=True)
    address = models.TextField(blank=True, max_length=1000)
    country = models.CharField(
        "country code", max_length=2, blank=True, validators=[_COUNTRY_CODE], help_text="Such as ES or CH."
    )

    class Meta:
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name


class User(AbstractUser, Editable):
    role = models.CharField(max_length=20, choices=Role, default=Role.TECHNICIAN)
    organisation = models.ForeignKey(
        Organisation, models.PROTECT, null=True, blank=True, related_name="users"
    )

    class Meta:
        ordering = ["username"]
        constraints = [
            models.CheckConstraint(
                condition=models.Q(role="partner", organisation__isnull=False, is_superuser=False)
                | (~models.Q(role="partner") & models.Q(organisation__isnull=True)),
                name="only_partners_have_an_organisation",
                violation_error_message=(
                    "A partner needs an organisation and cannot be an administrator; staff have none."
                ),
            )
        ]

    def __str__(self) -> str:
        return self.get_full_name() or self.username

    def has_role(self, role: Role) -> bool:
        return Role.values.index(self.role) >= Role.values.index(role)

    @property
    def is_lab_staff(self) -> bool:
        return self.has_role(Role.TECHNICIAN)

    @property
    def is_engineer(self) -> bool:
        return self.has_role(Role.ENGINEER)

    @property
    def is_approver(self) -> bool:
        return self.has_role(Role.APPROVER)


class ApiToken(models.Model):
    """Only the hash is kept. The secret is random and long, so a fast hash is enough."""

    user = models.ForeignKey(User, models.CASCADE, related_name="tokens")
    name = models.CharField(max_length=100)
    sha256 = models.CharField(max_length=64, unique=True)
    hint = models.CharField(max_length=12)  # the secret's first characters, to recognise it by
    read_only = models.BooleanField(default=True)
    created_at = models.DateTimeField(auto_now_add=True)
    expires_at = models.DateTimeField(null=True)
    last_used_at = models.DateTimeField(null=True)
    revoked_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["-created_at"]

    def __str__(self) -> str:
        return self.name

    @property
    def is_valid(self) -> bool:
        return self.revoked_at is None and (self.expires_at is None or self.expires_at > timezone.now())


class Attempt(models.Model):
    """A recent try at logging in, or at having a link mailed: see accounts.throttle."""

    subject = models.CharField(max_length=64, db_index=True)
    address = models.CharField(max_length=50)
    time = models.DateTimeField(default=timezone.now, db_index=True)

    def __str__(self) -> str:
        return f"attempt from {self.address}"


class AuditRecord(models.Model):
    """Who did what, and when. Never changed and never removed."""

    time = models.DateTimeField(default=timezone.now)
    user = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")  # None: a command or a worker
    subject_type = models.CharField(max_length=100)  # on whose page it is shown, such as campaigns.campaign
    subject_id = models.BigIntegerField()
    action = models.TextField()
    changes = models.JSONField(default=list, encoder=DjangoJSONEncoder)  # [field, before, after]

    class Meta:
        ordering = ["-time", "-id"]
        indexes = [models.Index(fields=["subject_type", "subject_id"])]

    def __str__(self) -> str:
        return self.action


STANDING = models.Q(withdrawn_at__isnull=True)  # of an Entry


class EntryQuerySet(models.QuerySet):
    def active(self) -> Self:
        return self.filter(STANDING)


class Entry(models.Model):
    """A record with an author that is never edited or deleted: withdrawing it keeps it on file."""

    created_at = models.DateTimeField(auto_now_add=True)
    created_by = models.ForeignKey(User, models.PROTECT, null=True, editable=False, related_name="+")
    withdrawn_at = models.DateTimeField(null=True, editable=False)
    withdrawn_by = models.ForeignKey(User, models.PROTECT, null=True, editable=False, related_name="+")
    withdrawal_reason = models.TextField(blank=True, editable=False)

    objects = EntryQuerySet.as_manager()

    class Meta:
        abstract = True
