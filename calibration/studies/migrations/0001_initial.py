import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):

    initial = True

    dependencies = [
        ('calibration', '0001_initial'),
        ('campaigns', '0001_initial'),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name='StudiedResult',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('result', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, to='calibration.result')),
            ],
        ),
        migrations.CreateModel(
            name='Study',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('created_at', models.DateTimeField(auto_now_add=True)),
                ('withdrawn_at', models.DateTimeField(editable=False, null=True)),
                ('withdrawal_reason', models.TextField(blank=True, editable=False)),
                ('state', models.CharField(choices=[('queued', 'Queued'), ('running', 'Running'), ('done', 'Done'), ('failed', 'Failed')], db_index=True, default='queued', editable=False, max_length=10)),
                ('progress', models.FloatField(default=0, editable=False)),
                ('message', models.TextField(blank=True, editable=False)),
                ('attempts', models.PositiveIntegerField(default=0, editable=False)),
                ('claim', models.CharField(blank=True, editable=False, max_length=32)),
                ('touched_at', models.DateTimeField(editable=False, null=True)),
                ('finished_at', models.DateTimeField(editable=False, null=True)),
                ('name', models.CharField(max_length=100)),
                ('method', models.CharField(max_length=40)),
                ('sites', models.TextField()),
                ('is_simulated', models.BooleanField()),
                ('limits_document', models.JSONField(editable=False, null=True)),
                ('distributions_document', models.JSONField(editable=False, null=True)),
                ('software_version', models.CharField(blank=True, max_length=40)),
                ('campaign', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='studies', to='campaigns.campaign')),
                ('created_by', models.ForeignKey(editable=False, null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
                ('results', models.ManyToManyField(related_name='studies', through='studies.StudiedResult', to='calibration.result')),
                ('withdrawn_by', models.ForeignKey(editable=False, null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
            ],
            options={
                'verbose_name_plural': 'studies',
                'ordering': ['-id'],
            },
        ),
        migrations.AddField(
            model_name='studiedresult',
            name='study',
            field=models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, to='studies.study'),
        ),
        migrations.AddConstraint(
            model_name='studiedresult',
            constraint=models.UniqueConstraint(fields=('study', 'result'), name='studied_once'),
        ),
    ]
