# The `underlay` command, with no Neo4j. Build from the repository's root:
#   docker build -f docker/Dockerfile -t underlay .
FROM python:3.11-slim AS build
WORKDIR /src
COPY pyproject.toml README.md ./
COPY underlay underlay
RUN python -m venv /opt/underlay && /opt/underlay/bin/pip install --no-cache-dir .

FROM python:3.11-slim
COPY --from=build /opt/underlay /opt/underlay
RUN useradd --create-home --uid 1000 underlay \
    && mkdir /config /data /reports \
    && chown underlay /data /reports
# The package's folder is not writable, so compiled kernels are cached under /data.
ENV PATH=/opt/underlay/bin:$PATH \
    UNDERLAY_HOME=/data \
    UNDERLAY_CACHE=/data/cache \
    NUMBA_CACHE_DIR=/data/cache/numba \
    PYTHONUNBUFFERED=1
USER underlay
WORKDIR /reports
EXPOSE 8640
ENTRYPOINT ["underlay"]
CMD ["--help"]
