import campaigns.models.campaign
import django.core.validators
import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):

    initial = True

    dependencies = [
        ('campaigns', '0001_initial'),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name='CameraSetup',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('state', models.CharField(choices=[('queued', 'Queued'), ('running', 'Running'), ('done', 'Done'), ('failed', 'Failed')], db_index=True, default='queued', editable=False, max_length=10)),
                ('progress', models.FloatField(default=0, editable=False)),
                ('message', models.TextField(blank=True, editable=False)),
                ('attempts', models.PositiveIntegerField(default=0, editable=False)),
                ('claim', models.CharField(blank=True, editable=False, max_length=32)),
                ('touched_at', models.DateTimeField(editable=False, null=True)),
                ('finished_at', models.DateTimeField(editable=False, null=True)),
                ('fit', models.JSONField(null=True)),
                ('images', models.JSONField(default=list)),
                ('library', models.FileField(blank=True, max_length=200, upload_to='')),
                ('sha256', models.CharField(blank=True, max_length=64)),
            ],
            options={
                'ordering': ['-id'],
            },
        ),
        migrations.CreateModel(
            name='ReplacedTable',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('replaced_at', models.DateTimeField(auto_now_add=True)),
                ('table', models.OneToOneField(on_delete=django.db.models.deletion.CASCADE, related_name='+', to='campaigns.storedtable')),
            ],
        ),
        migrations.CreateModel(
            name='SkyCamera',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('revision', models.PositiveIntegerField(default=0, editable=False)),
                ('name', models.CharField(max_length=150)),
                ('is_simulated', models.BooleanField(default=False, editable=False)),
                ('horizon_elevation_deg', models.FloatField(default=10.0, validators=[django.core.validators.MinValueValidator(0), django.core.validators.MaxValueValidator(60)], verbose_name='lowest elevation judged (°)')),
                ('obstacles', models.JSONField(blank=True, default=list)),
                ('setup', models.ForeignKey(editable=False, null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='sky.camerasetup')),
                ('site', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='sky_cameras', to='campaigns.site')),
            ],
            options={
                'ordering': ['name', 'id'],
            },
        ),
        migrations.AddField(
            model_name='camerasetup',
            name='camera',
            field=models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='setups', to='sky.skycamera'),
        ),
        migrations.CreateModel(
            name='SkyFeed',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('revision', models.PositiveIntegerField(default=0, editable=False)),
                ('clock', models.CharField(max_length=64, validators=[campaigns.models.campaign.validate_zone], verbose_name="camera's clock")),
                ('shift_seconds', models.IntegerField(default=0, validators=[django.core.validators.MinValueValidator(-86400), django.core.validators.MaxValueValidator(86400)], verbose_name='added to every time (s)')),
                ('camera', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='feeds', to='sky.skycamera')),
                ('campaign', models.OneToOneField(on_delete=django.db.models.deletion.PROTECT, related_name='sky_feed', to='campaigns.campaign')),
                ('logger', models.OneToOneField(editable=False, null=True, on_delete=django.db.models.deletion.PROTECT, related_name='sky_feed', to='campaigns.logger')),
            ],
            options={
                'verbose_name': 'clock of the sky camera',
            },
        ),
        migrations.CreateModel(
            name='SkyBatch',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('state', models.CharField(choices=[('queued', 'Queued'), ('running', 'Running'), ('done', 'Done'), ('failed', 'Failed')], db_index=True, default='queued', editable=False, max_length=10)),
                ('progress', models.FloatField(default=0, editable=False)),
                ('message', models.TextField(blank=True, editable=False)),
                ('attempts', models.PositiveIntegerField(default=0, editable=False)),
                ('claim', models.CharField(blank=True, editable=False, max_length=32)),
                ('touched_at', models.DateTimeField(editable=False, null=True)),
                ('finished_at', models.DateTimeField(editable=False, null=True)),
                ('feed', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='batches', to='sky.skyfeed')),
            ],
            options={
                'ordering': ['-id'],
            },
        ),
        migrations.CreateModel(
            name='SkyArchive',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('state', models.CharField(choices=[('queued', 'Queued'), ('running', 'Running'), ('done', 'Done'), ('failed', 'Failed')], db_index=True, default='queued', editable=False, max_length=10)),
                ('progress', models.FloatField(default=0, editable=False)),
                ('message', models.TextField(blank=True, editable=False)),
                ('attempts', models.PositiveIntegerField(default=0, editable=False)),
                ('claim', models.CharField(blank=True, editable=False, max_length=32)),
                ('touched_at', models.DateTimeField(editable=False, null=True)),
                ('finished_at', models.DateTimeField(editable=False, null=True)),
                ('name', models.CharField(max_length=255)),
                ('original', models.FileField(blank=True, max_length=200, upload_to='')),
                ('sha256', models.CharField(max_length=64)),
                ('is_clear', models.BooleanField(default=False)),
                ('created_at', models.DateTimeField(auto_now_add=True)),
                ('created_by', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
                ('feed', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='archives', to='sky.skyfeed')),
            ],
            options={
                'ordering': ['-id'],
            },
        ),
        migrations.CreateModel(
            name='SkyImage',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('created_at', models.DateTimeField(auto_now_add=True)),
                ('withdrawn_at', models.DateTimeField(editable=False, null=True)),
                ('withdrawal_reason', models.TextField(blank=True, editable=False)),
                ('name', models.CharField(max_length=255)),
                ('original', models.FileField(max_length=200, upload_to='')),
                ('sha256', models.CharField(max_length=64)),
                ('size_bytes', models.PositiveBigIntegerField()),
                ('is_clear', models.BooleanField(default=False)),
                ('status', models.CharField(choices=[('waiting', 'Waiting'), ('done', 'Done'), ('failed', 'Failed')], default='waiting', max_length=10)),
                ('message', models.TextField(blank=True)),
                ('time', models.DateTimeField(null=True)),
                ('thumbnail', models.FileField(blank=True, max_length=200, upload_to='')),
                ('basis', models.CharField(blank=True, max_length=10)),
                ('cloud_cover_percent', models.FloatField(null=True)),
                ('sun_cloud_angle_deg', models.FloatField(null=True)),
                ('warnings', models.JSONField(default=list)),
                ('created_by', models.ForeignKey(editable=False, null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
                ('feed', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='images', to='sky.skyfeed')),
                ('setup', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='sky.camerasetup')),
                ('withdrawn_by', models.ForeignKey(editable=False, null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
            ],
            options={
                'ordering': ['time', 'id'],
            },
        ),
        migrations.AddConstraint(
            model_name='skycamera',
            constraint=models.UniqueConstraint(fields=('site', 'name'), name='one_camera_of_a_name'),
        ),
        migrations.AddConstraint(
            model_name='skyarchive',
            constraint=models.UniqueConstraint(fields=('feed', 'sha256'), name='same_sky_archive_once'),
        ),
        migrations.AddIndex(
            model_name='skyimage',
            index=models.Index(fields=['feed', 'time'], name='sky_skyimag_feed_id_be291f_idx'),
        ),
        migrations.AddIndex(
            model_name='skyimage',
            index=models.Index(fields=['feed', 'status'], name='sky_skyimag_feed_id_1b9d31_idx'),
        ),
        migrations.AddConstraint(
            model_name='skyimage',
            constraint=models.UniqueConstraint(condition=models.Q(('withdrawn_at__isnull', True)), fields=('feed', 'sha256'), name='same_sky_image_once'),
        ),
    ]
