"""The sizes and time-outs that workers, the broker and Celery must agree on."""

PATIENCE_SECONDS = 2
SHORT_JOBS_AT_ONCE = 2
