ARG BASE=debian:bookworm-slim

FROM ${BASE} AS build
# noVNC and websockify are only unpacked: installed, they would bring Node.js and a second numpy.
WORKDIR /unpacked
RUN apt-get update \
    && DEBIAN_FRONTEND=noninteractive apt-get install --yes --no-install-recommends python3-venv \
    && apt-get download novnc python3-websockify \
    && for package in *.deb; do dpkg --extract "$package" .; done

# For a build behind a proxy with its own certificate.
ARG PIP_CERT
COPY . /usr/src/shielded-snake
RUN python3 -m venv /opt/snake \
    && /opt/snake/bin/pip install --no-cache-dir /usr/src/shielded-snake \
    && /opt/snake/bin/pip uninstall --yes pip setuptools \
    && cd /opt/snake/lib/python3*/site-packages \
    && mv /unpacked/usr/lib/python3/dist-packages/websockify . \
    && rm -r pygame/docs pygame/examples \
    && find . -type d -name tests -prune -exec rm -r {} +

FROM ${BASE}
# libatomic1 is for stormpy, the libx* for SDL on an X server.
# The VNC server depends on OpenGL's drivers and their compiler, and on Perl. It runs without them.
RUN printf 'path-exclude=/usr/%s\n' 'lib/*/dri/*' 'lib/*/libLLVM*' 'lib/*/libz3*' 'lib/*/libicu*' \
        'lib/*/libperl*' 'lib/*/perl/*' 'share/perl/*' > /etc/dpkg/dpkg.cfg.d/unused \
    && apt-get update \
    && DEBIAN_FRONTEND=noninteractive apt-get install --yes --no-install-recommends \
        python3 libatomic1 tini tigervnc-standalone-server tigervnc-tools \
        libx11-6 libxcursor1 libxext6 libxfixes3 libxi6 libxrandr2 libxss1 \
    && apt-get clean \
    && rm -rf /var/lib/apt/lists/* /etc/dpkg/dpkg.cfg.d/unused \
    && useradd --uid 1000 player \
    && install -d -m 1777 /data /tmp/.X11-unix
COPY --from=build /opt/snake /opt/snake
COPY --from=build /unpacked/usr/share /usr/share
COPY docker-entrypoint.sh /usr/local/bin/

# HOME is writable for any --user.
ENV PATH=/opt/snake/bin:/usr/local/bin:/usr/bin:/bin HOME=/tmp
USER player
WORKDIR /data
EXPOSE 6080
ENTRYPOINT ["tini", "-s", "--", "bash", "/usr/local/bin/docker-entrypoint.sh"]
