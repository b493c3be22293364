import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):

    initial = True

    dependencies = [
        ('accounts', '0001_initial'),
        ('calibration', '0001_initial'),
        ('campaigns', '0001_initial'),
        ('instruments', '0001_initial'),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name='Certificate',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('number', models.CharField(max_length=40, unique=True)),
                ('year', models.PositiveSmallIntegerField()),
                ('sequence', models.PositiveIntegerField()),
                ('issued_at', models.DateTimeField()),
                ('verification_code', models.CharField(max_length=40, unique=True)),
                ('document', models.TextField()),
                ('pdf', models.FileField(max_length=200, upload_to='')),
                ('pdf_sha256', models.CharField(max_length=64)),
                ('dcc', models.FileField(max_length=200, upload_to='')),
                ('dcc_sha256', models.CharField(max_length=64)),
                ('serial', models.CharField(db_index=True, max_length=200)),
                ('model', models.CharField(max_length=200)),
                ('customer_name', models.CharField(max_length=200)),
                ('method', models.CharField(max_length=40)),
                ('scale', models.CharField(max_length=3)),
                ('measured_until', models.DateField()),
                ('stated', models.JSONField()),
                ('simulated', models.BooleanField()),
                ('demo', models.BooleanField()),
                ('status', models.CharField(choices=[('issued', 'Issued'), ('superseded', 'Superseded'), ('withdrawn', 'Withdrawn')], default='issued', max_length=10)),
                ('changed_at', models.DateTimeField(db_index=True)),
                ('status_reason', models.TextField(blank=True)),
                ('campaign', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='certificates', to='campaigns.campaign')),
                ('customer', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='certificates', to='accounts.organisation')),
                ('history_entry', models.OneToOneField(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='certificate', to='instruments.responsivity')),
                ('instrument', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='certificates', to='instruments.instrument')),
                ('result', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='certificates', to='calibration.result')),
                ('superseded_by', models.OneToOneField(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='supersedes', to='certificates.certificate')),
            ],
            options={
                'ordering': ['-id'],
            },
        ),
        migrations.CreateModel(
            name='Link',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('sets_scale', models.BooleanField()),
                ('record', models.JSONField()),
                ('certificate', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='links', to='certificates.certificate')),
                ('instrument', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to='instruments.instrument')),
                ('responsivity', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='instruments.responsivity')),
                ('rests_on', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='certificates.certificate')),
                ('wrr_factor', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='instruments.wrrfactor')),
            ],
            options={
                'ordering': ['id'],
            },
        ),
        migrations.CreateModel(
            name='Submission',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('remarks', models.TextField(blank=True, max_length=2000)),
                ('recalibration_due', models.DateField(blank=True, null=True)),
                ('replacement_reason', models.TextField(blank=True, max_length=1000)),
                ('submitted_at', models.DateTimeField(auto_now_add=True)),
                ('state', models.CharField(choices=[('waiting', 'Waiting'), ('returned', 'Returned'), ('approved', 'Approved')], default='waiting', max_length=10)),
                ('decided_at', models.DateTimeField(null=True)),
                ('comment', models.TextField(blank=True)),
                ('decided_by', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
                ('replaces', models.ForeignKey(blank=True, null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='certificates.certificate')),
                ('result', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='submissions', to='calibration.result')),
                ('submitted_by', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
            ],
            options={
                'ordering': ['-id'],
            },
        ),
        migrations.AddField(
            model_name='certificate',
            name='submission',
            field=models.OneToOneField(on_delete=django.db.models.deletion.PROTECT, related_name='certificate', to='certificates.submission'),
        ),
        migrations.CreateModel(
            name='Approval',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('state', models.CharField(choices=[('queued', 'Queued'), ('running', 'Running'), ('done', 'Done'), ('failed', 'Failed')], db_index=True, default='queued', editable=False, max_length=10)),
                ('progress', models.FloatField(default=0, editable=False)),
                ('message', models.TextField(blank=True, editable=False)),
                ('attempts', models.PositiveIntegerField(default=0, editable=False)),
                ('claim', models.CharField(blank=True, editable=False, max_length=32)),
                ('touched_at', models.DateTimeField(editable=False, null=True)),
                ('finished_at', models.DateTimeField(editable=False, null=True)),
                ('address', models.CharField(max_length=300)),
                ('refusals', models.JSONField(default=list)),
                ('approver', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
                ('campaign', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='approvals', to='campaigns.campaign')),
                ('submissions', models.ManyToManyField(related_name='approvals', to='certificates.submission')),
            ],
            options={
                'ordering': ['-id'],
            },
        ),
        migrations.AddConstraint(
            model_name='submission',
            constraint=models.UniqueConstraint(condition=models.Q(('state', 'waiting')), fields=('result',), name='one_waiting_submission_a_result'),
        ),
        migrations.AddConstraint(
            model_name='certificate',
            constraint=models.UniqueConstraint(fields=('year', 'sequence'), name='no_repeated_certificate_number'),
        ),
        migrations.AddConstraint(
            model_name='certificate',
            constraint=models.UniqueConstraint(condition=models.Q(('status', 'issued')), fields=('campaign', 'instrument', 'method'), name='one_standing_certificate_of_a_calibration'),
        ),
        migrations.AddConstraint(
            model_name='certificate',
            constraint=models.CheckConstraint(condition=models.Q(('status', 'issued'), models.Q(('status_reason', ''), _negated=True), _connector='OR'), name='an_ended_certificate_has_a_reason'),
        ),
    ]
