FROM python:3.13-slim-bookworm AS build
WORKDIR /source
COPY . .
RUN python -m venv /opt/plomada && /opt/plomada/bin/pip install --no-cache-dir -c constraints.txt .

FROM python:3.13-slim-bookworm
RUN useradd --uid 10001 --create-home plomada && install -d -o plomada -g plomada /data
COPY --from=build /opt/plomada /opt/plomada
ENV PATH="/opt/plomada/bin:$PATH" PLOMADA_DATA=/data PYTHONUNBUFFERED=1
USER 10001
WORKDIR /home/plomada
EXPOSE 8000
HEALTHCHECK --interval=30s --timeout=10s --start-period=120s \
    CMD ["python", "-c", "import http.client as h; c = h.HTTPConnection('127.0.0.1', 8000); c.request('GET', '/health'); raise SystemExit(c.getresponse().status != 200)"]
CMD ["plomada", "serve", "--host", "0.0.0.0", "--port", "8000"]
