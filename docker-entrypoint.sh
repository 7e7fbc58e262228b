#!/usr/bin/env bash
# Runs the command line. A command that needs a window and has no DISPLAY gets one in the browser.
set -euo pipefail

needs_window() {
  for argument in "$@"; do
    case "$argument" in -h | --help | --gif | --gif=*) return 1 ;; esac
  done
  case "${1:-play}" in play | watch | replay | lesson | learn) return 0 ;; *) return 1 ;; esac
}

if [ -n "${DISPLAY:-}" ] || ! needs_window "$@"; then
  exec shielded-snake "$@"
fi

private=$(mktemp -d)
game=

# The game goes first, so that it can save its replay while its display is still there.
stop() {
  [ -z "$game" ] || { kill "$game" 2>/dev/null && wait "$game"; } || true
  kill $(jobs -p) 2>/dev/null || true
  wait
  rm -rf "$private"
}
trap stop EXIT
trap 'exit 130' INT TERM HUP

# VNC reads only the first eight characters of a password.
password=$(python3 -c 'import secrets; print(secrets.token_urlsafe(6))')
tigervncpasswd -f <<<"$password" >"$private/password"

# The server says its display number once it is ready. setsid keeps Ctrl-C away from it.
mkfifo "$private/display"
setsid Xtigervnc -displayfd 3 -geometry 1280x720 -depth 24 -AcceptSetDesktopSize=0 -nolisten tcp \
  -extension GLX -localhost -rfbport 5900 -SecurityTypes VncAuth -PasswordFile "$private/password" \
  3>"$private/display" >"$private/log" 2>&1 &
read -r number <"$private/display" || { cat "$private/log" >&2; exit 1; }
python3 -m websockify --web /usr/share/novnc 6080 127.0.0.1:5900 >/dev/null 2>&1 &

echo "Play at http://127.0.0.1:6080/vnc.html#autoconnect=1&resize=scale&password=$password" >&2
DISPLAY=":$number" shielded-snake "$@" &
game=$!
wait "$game"
