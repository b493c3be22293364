import django.core.validators
import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):

    initial = True

    dependencies = [
        ('campaigns', '0001_initial'),
        ('instruments', '0001_initial'),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name='Station',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('chosen_settings', models.JSONField(default=dict, editable=False)),
                ('record', models.OneToOneField(on_delete=django.db.models.deletion.PROTECT, related_name='station', to='campaigns.campaign')),
            ],
            options={
                'ordering': ['record__name', 'id'],
            },
        ),
        migrations.CreateModel(
            name='Analysis',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('state', models.CharField(choices=[('queued', 'Queued'), ('running', 'Running'), ('done', 'Done'), ('failed', 'Failed')], db_index=True, default='queued', editable=False, max_length=10)),
                ('progress', models.FloatField(default=0, editable=False)),
                ('message', models.TextField(blank=True, editable=False)),
                ('attempts', models.PositiveIntegerField(default=0, editable=False)),
                ('claim', models.CharField(blank=True, editable=False, max_length=32)),
                ('touched_at', models.DateTimeField(editable=False, null=True)),
                ('finished_at', models.DateTimeField(editable=False, null=True)),
                ('inputs_sha256', models.CharField(blank=True, max_length=64)),
                ('is_simulated', models.BooleanField(default=False)),
                ('document', models.JSONField(null=True)),
                ('courses', models.FileField(blank=True, max_length=200, upload_to='')),
                ('courses_sha256', models.CharField(blank=True, max_length=64)),
                ('station', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='analyses', to='stations.station')),
            ],
            options={
                'verbose_name_plural': 'analyses',
                'ordering': ['-id'],
            },
        ),
        migrations.CreateModel(
            name='Deployment',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('created_at', models.DateTimeField(auto_now_add=True)),
                ('withdrawn_at', models.DateTimeField(editable=False, null=True)),
                ('withdrawal_reason', models.TextField(blank=True, editable=False)),
                ('quantity', models.CharField(choices=[('ghi', 'GHI'), ('dni', 'DNI'), ('dhi', 'DHI')], max_length=3)),
                ('starts_on', models.DateField(verbose_name='first day')),
                ('ends_on', models.DateField(blank=True, null=True, verbose_name='last day')),
                ('logged_with', models.FloatField(blank=True, null=True, validators=[django.core.validators.MinValueValidator(1e-06), django.core.validators.MaxValueValidator(1000000.0)], verbose_name='responsivity that the logger used (µV/(W/m²))')),
                ('created_by', models.ForeignKey(editable=False, null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
                ('instrument', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='deployments', to='instruments.instrument')),
                ('withdrawn_by', models.ForeignKey(editable=False, null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
                ('station', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='deployments', to='stations.station')),
            ],
            options={
                'ordering': ['starts_on', 'id'],
                'constraints': [models.CheckConstraint(condition=models.Q(('ends_on__gte', models.F('starts_on'))), name='deployment_ends_after_it_starts', violation_error_message='The last day lies before the first.'), models.CheckConstraint(condition=models.Q(('logged_with__gt', 0)), name='deployment_logged_with_sign')],
            },
        ),
    ]
