FROM python:3.11-slim

ENV PYTHONUNBUFFERED=1 HELIOCAL_DATA_DIR=/data
COPY requirements.txt /source/
RUN pip install --no-cache-dir --requirement /source/requirements.txt
COPY . /source
RUN pip install --no-cache-dir --no-deps /source && rm -r /source \
    && useradd --system --create-home heliocal && install --directory --owner heliocal /data

USER heliocal
VOLUME /data
EXPOSE 8000
# Threads keep a long upload from being taken for a hung worker.
CMD ["gunicorn", "heliocal.wsgi", "--bind=0.0.0.0:8000", "--workers=2", "--threads=8"]
