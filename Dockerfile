FROM python:3.11-slim

WORKDIR /source
COPY requirements/runtime.txt requirements/
RUN pip install --no-cache-dir --requirement requirements/runtime.txt
COPY . .
RUN pip install --no-cache-dir --no-deps . && useradd --create-home --uid 10001 wearplan

USER 10001
WORKDIR /home/wearplan
ENV NUMBA_CACHE_DIR=/home/wearplan/kernels PYTHONUNBUFFERED=1
RUN python -m wearplan.launcher.precompile
EXPOSE 8000
CMD ["wearplan", "web"]
