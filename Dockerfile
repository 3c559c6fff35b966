FROM python:3.11-slim AS build
RUN python -m venv /opt/icu-quotas
WORKDIR /source
COPY requirements/run.txt requirements/
RUN /opt/icu-quotas/bin/pip install --no-cache-dir -r requirements/run.txt
COPY . .
RUN /opt/icu-quotas/bin/pip install --no-cache-dir --no-deps .

FROM python:3.11-slim
RUN useradd --system --uid 10001 --home-dir /data quotas \
    && install --directory --owner quotas --mode 700 /data /backups
COPY --from=build /opt/icu-quotas /opt/icu-quotas
ENV PATH=/opt/icu-quotas/bin:$PATH ICU_QUOTAS_DATA=/data PYTHONUNBUFFERED=1
USER quotas
WORKDIR /data
VOLUME /data
EXPOSE 8000
CMD ["icu-quotas", "serve", "--host", "0.0.0.0"]
