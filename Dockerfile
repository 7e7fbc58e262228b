ARG BASE=debian:bookworm-slim
FROM ${BASE}

# libatomic1 is for stormpy, the libx* for SDL on an X server.
RUN apt-get update \
    && DEBIAN_FRONTEND=noninteractive apt-get install --yes --no-install-recommends \
        python3 python3-venv libatomic1 tini \
        tigervnc-standalone-server tigervnc-tools novnc websockify \
        libx11-6 libxcursor1 libxext6 libxfixes3 libxi6 libxrandr2 libxss1 \
    && rm -rf /var/lib/apt/lists/*

# For a build behind a proxy with its own certificate.
ARG PIP_CERT
COPY . /usr/src/shielded-snake
RUN python3 -m venv /opt/snake \
    && /opt/snake/bin/pip install --no-cache-dir /usr/src/shielded-snake \
    && install -m 755 /usr/src/shielded-snake/docker-entrypoint.sh /usr/local/bin/ \
    && useradd --uid 1000 player \
    && install -d -m 1777 /data /tmp/.X11-unix

# HOME is writable for any --user.
ENV PATH=/opt/snake/bin:/usr/local/bin:/usr/bin:/bin HOME=/tmp
USER player
WORKDIR /data
EXPOSE 6080
ENTRYPOINT ["tini", "-s", "--", "docker-entrypoint.sh"]
