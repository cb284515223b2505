FROM python:3.12-slim
# Some hosts run every container as user 1000.
RUN useradd --create-home --uid 1000 stap
USER stap
WORKDIR /home/stap
COPY --chown=stap . source
RUN python -m venv venv && venv/bin/pip install --no-cache-dir "./source[sdp]"
ENV STAP_HOSTED=1 PORT=8501
EXPOSE 8501
HEALTHCHECK --start-period=60s CMD venv/bin/python -c "import urllib.request as web; web.urlopen('http://127.0.0.1:$PORT/_stcore/health')"
CMD exec venv/bin/stap-designer serve --no-browser --address 0.0.0.0 --port "$PORT"
