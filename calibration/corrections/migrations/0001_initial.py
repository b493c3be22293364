import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):

    initial = True

    dependencies = [
        ('calibration', '0001_initial'),
        ('certificates', '0001_initial'),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name='CorrectionSet',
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
                ('name', models.CharField(max_length=200)),
                ('form', models.CharField(choices=[('dlr', 'DLR form'), ('csp-services', 'CSP Services form'), ('table', 'Table form')], max_length=20)),
                ('basis', models.CharField(choices=[('entered', 'entered'), ('fitted', 'fitted'), ('logger', 'logger')], max_length=10)),
                ('is_simulated', models.BooleanField(default=False)),
                ('document', models.JSONField(editable=False, null=True)),
                ('fit_options', models.JSONField(default=dict, editable=False)),
                ('report_document', models.JSONField(editable=False, null=True)),
                ('software_version', models.CharField(blank=True, max_length=40)),
                ('created_by', models.ForeignKey(editable=False, null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
                ('withdrawn_by', models.ForeignKey(editable=False, null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
            ],
            options={
                'ordering': ['-id'],
            },
        ),
        migrations.CreateModel(
            name='FieldFile',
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
                ('original', models.FileField(max_length=200, upload_to='')),
                ('sha256', models.CharField(max_length=64)),
                ('read_options', models.JSONField(default=dict)),
                ('summary_document', models.JSONField(null=True)),
                ('file_count', models.PositiveIntegerField(default=1)),
                ('created_at', models.DateTimeField(auto_now_add=True)),
                ('certificate', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='field_files', to='certificates.certificate')),
                ('created_by', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
            ],
            options={
                'ordering': ['-id'],
            },
        ),
        migrations.CreateModel(
            name='Application',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('state', models.CharField(choices=[('queued', 'Queued'), ('running', 'Running'), ('done', 'Done'), ('failed', 'Failed')], db_index=True, default='queued', editable=False, max_length=10)),
                ('progress', models.FloatField(default=0, editable=False)),
                ('message', models.TextField(blank=True, editable=False)),
                ('attempts', models.PositiveIntegerField(default=0, editable=False)),
                ('claim', models.CharField(blank=True, editable=False, max_length=32)),
                ('touched_at', models.DateTimeField(editable=False, null=True)),
                ('finished_at', models.DateTimeField(editable=False, null=True)),
                ('site_document', models.JSONField()),
                ('source_document', models.JSONField()),
                ('fill_gaps_minutes', models.FloatField(default=0)),
                ('output', models.FileField(blank=True, max_length=200, upload_to='')),
                ('output_sha256', models.CharField(blank=True, max_length=64)),
                ('findings', models.JSONField(default=dict)),
                ('software_version', models.CharField(blank=True, max_length=40)),
                ('created_at', models.DateTimeField(auto_now_add=True)),
                ('created_by', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
                ('field_file', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='applications', to='corrections.fieldfile')),
            ],
            options={
                'ordering': ['-id'],
            },
        ),
        migrations.CreateModel(
            name='FittedResult',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('correction_set', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, to='corrections.correctionset')),
                ('result', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, to='calibration.result')),
            ],
        ),
        migrations.AddField(
            model_name='correctionset',
            name='results',
            field=models.ManyToManyField(related_name='correction_sets', through='corrections.FittedResult', to='calibration.result'),
        ),
        migrations.CreateModel(
            name='SetUse',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('correction_set', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='uses', to='corrections.correctionset')),
                ('run', models.OneToOneField(on_delete=django.db.models.deletion.PROTECT, related_name='set_use', to='calibration.run')),
            ],
        ),
        migrations.AddConstraint(
            model_name='fittedresult',
            constraint=models.UniqueConstraint(fields=('correction_set', 'result'), name='fitted_once'),
        ),
    ]
