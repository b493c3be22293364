import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):

    initial = True

    dependencies = [
        ('calibration', '0001_initial'),
    ]

    operations = [
        migrations.CreateModel(
            name='CloudComparison',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('state', models.CharField(choices=[('queued', 'Queued'), ('running', 'Running'), ('done', 'Done'), ('failed', 'Failed')], db_index=True, default='queued', editable=False, max_length=10)),
                ('progress', models.FloatField(default=0, editable=False)),
                ('message', models.TextField(blank=True, editable=False)),
                ('attempts', models.PositiveIntegerField(default=0, editable=False)),
                ('claim', models.CharField(blank=True, editable=False, max_length=32)),
                ('touched_at', models.DateTimeField(editable=False, null=True)),
                ('finished_at', models.DateTimeField(editable=False, null=True)),
                ('pairs', models.JSONField(default=list)),
                ('run', models.OneToOneField(on_delete=django.db.models.deletion.CASCADE, related_name='cloud_comparison', to='calibration.run')),
            ],
            options={
                'abstract': False,
            },
        ),
    ]
