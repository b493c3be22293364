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
            name='Run',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('state', models.CharField(choices=[('queued', 'Queued'), ('running', 'Running'), ('done', 'Done'), ('failed', 'Failed')], db_index=True, default='queued', editable=False, max_length=10)),
                ('progress', models.FloatField(default=0, editable=False)),
                ('message', models.TextField(blank=True, editable=False)),
                ('attempts', models.PositiveIntegerField(default=0, editable=False)),
                ('claim', models.CharField(blank=True, editable=False, max_length=32)),
                ('touched_at', models.DateTimeField(editable=False, null=True)),
                ('finished_at', models.DateTimeField(editable=False, null=True)),
                ('method', models.CharField(max_length=40)),
                ('inputs', models.JSONField(editable=False)),
                ('software_version', models.CharField(blank=True, max_length=40)),
                ('created_at', models.DateTimeField(auto_now_add=True)),
                ('campaign', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='runs', to='campaigns.campaign')),
                ('created_by', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
                ('follows', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='followers', to='calibration.run')),
            ],
            options={
                'ordering': ['-id'],
            },
        ),
        migrations.CreateModel(
            name='RunTable',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('run', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, to='calibration.run')),
                ('table', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, to='campaigns.storedtable')),
            ],
        ),
        migrations.AddField(
            model_name='run',
            name='tables',
            field=models.ManyToManyField(related_name='runs', through='calibration.RunTable', to='campaigns.storedtable'),
        ),
        migrations.CreateModel(
            name='Result',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('status', models.CharField(choices=[('ok', 'ok'), ('insufficient data', 'insufficient data'), ('failed', 'failed')], max_length=20)),
                ('document', models.JSONField()),
                ('points', models.FileField(blank=True, max_length=200, upload_to='')),
                ('points_sha256', models.CharField(blank=True, max_length=64)),
                ('instrument', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='results', to='instruments.instrument')),
                ('run', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='results', to='calibration.run')),
            ],
            options={
                'ordering': ['-run_id', 'id'],
                'constraints': [models.UniqueConstraint(fields=('run', 'instrument'), name='one_result_an_instrument')],
            },
        ),
    ]
