FROM python:3.12-slim AS build
WORKDIR /source
COPY pyproject.toml constraints.txt README.md ./
COPY service service
# The kernels are cached under this CPU's name. On another CPU they are compiled again, at the start.
# hadolint ignore=DL3013
RUN python -m venv /opt/variates \
    && /opt/variates/bin/pip install --no-cache-dir --constraint constraints.txt . \
    && /opt/variates/bin/variates compile --all

FROM python:3.12-slim
COPY --from=build /opt/variates /opt/variates
ENV PATH=/opt/variates/bin:$PATH XDG_CACHE_HOME=/tmp/cache
USER 10001:10001
EXPOSE 8000
HEALTHCHECK --interval=10s --timeout=5s --start-period=180s \
    CMD ["python", "-c", "import http.client as h; c = h.HTTPConnection('127.0.0.1', 8000, timeout=4); c.request('GET', '/readyz'); assert c.getresponse().status == 200"]
CMD ["variates", "serve", "--host", "0.0.0.0", "--port", "8000"]
