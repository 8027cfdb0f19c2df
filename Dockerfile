FROM python:3.11-slim

RUN useradd --create-home --uid 1000 metascope
USER 1000
WORKDIR /home/metascope

ENV PATH=/home/metascope/venv/bin:$PATH \
    METASCOPE_CACHE=/home/metascope/cache \
    NUMBA_CACHE_DIR=/home/metascope/kernels

COPY --chown=1000 requirements.txt source/
RUN python -m venv venv \
    && pip install --no-cache-dir -r source/requirements.txt

COPY --chown=1000 . source/
RUN pip install --no-cache-dir -c source/requirements.txt "./source[redis]" \
    && mkdir -p cache \
    && metascope compile

EXPOSE 8050
HEALTHCHECK --interval=30s --timeout=5s --start-period=90s \
    CMD ["python", "-c", "import urllib.request as r; r.urlopen('http://127.0.0.1:8050/healthz')"]
CMD ["metascope", "--host", "0.0.0.0", "--port", "8050", "--no-browser"]
