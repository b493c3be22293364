FROM python:3.11-slim

ENV PYTHONUNBUFFERED=1 HELIOCAL_DATA_DIR=/data
COPY requirements.txt /source/
RUN pip install --no-cache-dir --requirement /source/requirements.txt
COPY . /source
# A fixed number keeps the volumes' owner the same from one build to the next.
RUN pip install --no-cache-dir --no-deps /source && rm -r /source \
    && useradd --uid 10001 --user-group --create-home heliocal \
    && install --directory --mode 700 --owner heliocal --group heliocal /data /backups

USER 10001:10001
VOLUME /data
EXPOSE 8000
# Threads keep a long upload from being taken for a hung worker.
CMD ["gunicorn", "heliocal.wsgi", "--bind=0.0.0.0:8000", "--workers=2", "--threads=8"]
