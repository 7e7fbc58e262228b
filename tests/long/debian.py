"""A minimal Debian 12 to run things in, with buildah and debootstrap and no Docker engine."""

import os
import subprocess
import tempfile
from contextlib import contextmanager

BASE = "localhost/snake-base"

os.environ.update(STORAGE_DRIVER="vfs", BUILDAH_ISOLATION="chroot")


def buildah(*arguments):
    return subprocess.check_output(["buildah", *map(str, arguments)], text=True).strip()


def base_image():
    """Built once, and kept in buildah's storage."""
    if BASE not in buildah("images"):
        with tempfile.TemporaryDirectory() as folder, container_of("scratch") as container:
            root = f"{folder}/root"
            subprocess.check_call(["debootstrap", "--variant=minbase", "bookworm", root])
            # Debian's own image comes without these too.
            subprocess.check_call(["chroot", root, "apt-get", "clean"])
            subprocess.check_call(["find", f"{root}/var/lib/apt/lists", "-type", "f", "-delete"])
            buildah("add", container, root, "/")
            buildah("commit", container, BASE)
    return BASE


@contextmanager
def container_of(image):
    container = buildah("from", "--pull-never", image)
    try:
        yield container
    finally:
        buildah("rm", container)


def certificates(flag):
    """Options that hand pip this machine's certificates, through `--env` or `--build-arg`."""
    bundle = os.environ.get("PIP_CERT")
    return ["--volume", f"{bundle}:/run/ca.crt:ro", flag, "PIP_CERT=/run/ca.crt"] if bundle else []
