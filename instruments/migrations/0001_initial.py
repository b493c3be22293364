import django.core.validators
import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):

    initial = True

    dependencies = [
        ('accounts', '0001_initial'),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name='Instrument',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('revision', models.PositiveIntegerField(default=0, editable=False)),
                ('serial', models.CharField(db_index=True, max_length=200, verbose_name='serial number')),
                ('notes', models.TextField(blank=True, max_length=5000)),
                ('is_simulated', models.BooleanField(default=False, editable=False)),
                ('is_retired', models.BooleanField(db_default=False, default=False, verbose_name='retired, so never due')),
                ('published_in', models.CharField(blank=True, db_default='', default='', editable=False, max_length=200)),
                ('owner', models.ForeignKey(blank=True, null=True, on_delete=django.db.models.deletion.PROTECT, related_name='instruments', to='accounts.organisation')),
            ],
            options={
                'ordering': ['model__name', 'serial', 'id'],
            },
        ),
        migrations.CreateModel(
            name='InstrumentDocument',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('created_at', models.DateTimeField(auto_now_add=True)),
                ('withdrawn_at', models.DateTimeField(editable=False, null=True)),
                ('withdrawal_reason', models.TextField(blank=True, editable=False)),
                ('name', models.CharField(max_length=255)),
                ('description', models.CharField(blank=True, max_length=200)),
                ('file', models.FileField(max_length=200, upload_to='')),
                ('sha256', models.CharField(max_length=64)),
                ('size_bytes', models.PositiveBigIntegerField()),
                ('created_by', models.ForeignKey(editable=False, null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
                ('instrument', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='documents', to='instruments.instrument')),
                ('withdrawn_by', models.ForeignKey(editable=False, null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
            ],
            options={
                'ordering': ['-id'],
            },
        ),
        migrations.CreateModel(
            name='InstrumentModel',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('revision', models.PositiveIntegerField(default=0, editable=False)),
                ('name', models.CharField(max_length=200)),
                ('manufacturer', models.CharField(blank=True, max_length=200)),
                ('kind', models.CharField(choices=[('cavity', 'Absolute cavity'), ('pyrheliometer', 'Pyrheliometer'), ('pyranometer', 'Pyranometer'), ('photodiode', 'Photodiode'), ('rsi', 'Rotating shadowband'), ('pyrgeometer', 'Pyrgeometer')], max_length=20)),
                ('recalibration_months', models.PositiveSmallIntegerField(default=24, validators=[django.core.validators.MinValueValidator(1), django.core.validators.MaxValueValidator(240)], verbose_name='recalibration interval (months)')),
                ('family', models.CharField(blank=True, db_default='', default='', max_length=200)),
            ],
            options={
                'ordering': ['name'],
                'constraints': [models.UniqueConstraint(fields=('name', 'kind'), name='one_model_of_a_name_and_kind')],
            },
        ),
        migrations.AddField(
            model_name='instrument',
            name='model',
            field=models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='instruments', to='instruments.instrumentmodel'),
        ),
        migrations.CreateModel(
            name='Responsivity',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('created_at', models.DateTimeField(auto_now_add=True)),
                ('withdrawn_at', models.DateTimeField(editable=False, null=True)),
                ('withdrawal_reason', models.TextField(blank=True, editable=False)),
                ('in_force_from', models.DateTimeField(editable=False, null=True)),
                ('uncertainty_percent', models.FloatField(blank=True, null=True, validators=[django.core.validators.MinValueValidator(0), django.core.validators.MaxValueValidator(100)], verbose_name='uncertainty (%, k = 2)')),
                ('value', models.FloatField(validators=[django.core.validators.MinValueValidator(1e-06), django.core.validators.MaxValueValidator(1000000.0)], verbose_name='responsivity (µV/(W/m²))')),
                ('scale', models.CharField(choices=[('WRR', 'WRR'), ('SI', 'SI')], default='WRR', max_length=3)),
                ('calibrated_on', models.DateField(blank=True, null=True)),
                ('only_year_known', models.BooleanField(default=False, editable=False)),
                ('calibrated_by', models.CharField(blank=True, max_length=200)),
                ('certificate_number', models.CharField(blank=True, max_length=100)),
                ('document', models.FileField(blank=True, editable=False, max_length=200, upload_to='documents')),
                ('document_name', models.CharField(blank=True, editable=False, max_length=255)),
                ('document_sha256', models.CharField(blank=True, editable=False, max_length=64)),
                ('created_by', models.ForeignKey(editable=False, null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
                ('instrument', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='responsivities', to='instruments.instrument')),
                ('withdrawn_by', models.ForeignKey(editable=False, null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
            ],
            options={
                'ordering': [models.OrderBy(models.F('in_force_from'), nulls_first=True), 'id'],
                'abstract': False,
            },
        ),
        migrations.CreateModel(
            name='WrrFactor',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('created_at', models.DateTimeField(auto_now_add=True)),
                ('withdrawn_at', models.DateTimeField(editable=False, null=True)),
                ('withdrawal_reason', models.TextField(blank=True, editable=False)),
                ('in_force_from', models.DateTimeField(editable=False, null=True)),
                ('uncertainty_percent', models.FloatField(blank=True, null=True, validators=[django.core.validators.MinValueValidator(0), django.core.validators.MaxValueValidator(100)], verbose_name='uncertainty (%, k = 2)')),
                ('value', models.FloatField(validators=[django.core.validators.MinValueValidator(0.51), django.core.validators.MaxValueValidator(1.49)], verbose_name='WRR factor')),
                ('comparison', models.CharField(blank=True, max_length=200)),
                ('determined_on', models.DateField(blank=True, null=True)),
                ('created_by', models.ForeignKey(editable=False, null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
                ('instrument', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='wrr_factors', to='instruments.instrument')),
                ('withdrawn_by', models.ForeignKey(editable=False, null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
            ],
            options={
                'ordering': [models.OrderBy(models.F('in_force_from'), nulls_first=True), 'id'],
                'abstract': False,
            },
        ),
        migrations.AddConstraint(
            model_name='instrument',
            constraint=models.UniqueConstraint(fields=('model', 'serial'), name='one_instrument_of_a_model_and_serial', violation_error_message='That model and serial number are registered already.'),
        ),
        migrations.AddIndex(
            model_name='responsivity',
            index=models.Index(fields=['instrument', 'withdrawn_at', 'calibrated_on'], name='instruments_instrum_b412b0_idx'),
        ),
        migrations.AddConstraint(
            model_name='responsivity',
            constraint=models.CheckConstraint(condition=models.Q(('value__gt', 0)), name='responsivity_is_positive'),
        ),
    ]
