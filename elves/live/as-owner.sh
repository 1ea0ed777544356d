#!/bin/sh
# Stands in for `friday` in the container of a real group. It begins as root, and runs the real command as whoever owns
# the group's file, with no capabilities. So the file and the state can be private to their owner on the host.
set -eu
owner=$(stat -c %u:%g "/group/${GROUP_FILE:-group.yaml}" 2>/dev/null || stat -c %u:%g /group)

as() {
  who=$1
  shift
  exec setpriv --reuid "${who%:*}" --regid "${who#*:}" --clear-groups --inh-caps -all --bounding-set -all "$@"
}

# Docker makes a missing folder as root's.
if [ "$(stat -c %u /state)" = 0 ]; then
  chmod 700 /state
  chown "$owner" /state
fi

# The first release kept the state in a volume. It is copied once, and its world is moved into place last.
if (as 10001:10001 test -e /volume/world/log.jsonl) && (as "$owner" test ! -e /state/world); then
  (as "$owner" sh -c 'rm -rf /state/.copy && mkdir /state/.copy')
  (as 10001:10001 tar -C /volume -c .) | (as "$owner" tar -C /state/.copy -x --no-same-owner)
  (as "$owner" sh -ec 'cd /state/.copy; rmdir friday-* 2>/dev/null || true
    for each in $(ls | grep -vx world) world; do rm -rf "../$each"; mv "$each" ..; done; rmdir ../.copy')
  echo "The group's state was copied from its volume to the folder live.state." >&2
fi

as "$owner" /opt/friday/bin/friday "$@"
