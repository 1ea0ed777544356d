#!/bin/sh
# The entrypoint of the world's container. It copies a SCENARIO that the user `friday` cannot reach in the checkout out
# of its own folder, which only root can see. It copies POLICY's code to the volume that the Fridays read. It then runs
# the command as that user, with no capabilities.
set -eu
as_friday="setpriv --reuid=friday --regid=friday --clear-groups --bounding-set=-all --inh-caps=-all"
name=${SCENARIO##*[/\\]}

case $SCENARIO in
  /* | ../*) is_in_reach=no ;;
  *) $as_friday test -r "$SCENARIO" && is_in_reach=yes || is_in_reach=no ;;
esac
if [ $is_in_reach = no ] && [ -f "/root/scenario-folder/$name" ]; then
  install -D --mode=644 "/root/scenario-folder/$name" "/tmp/scenario/$name"
  cd /tmp/scenario
  export SCENARIO="$name"
fi

rm -f /policy/.copied
find /policy -mindepth 1 -delete
case $POLICY in *:*)
  place=${POLICY%:*}
  file=${place##*[/\\]}
  (
    cd /root/policy-folder
    case $file in *.[pP][yY]) ;; *)  # A module, which may be in a package.
      [ ! -d "./${file%%.*}/" ] || find "./${file%%.*}/" -name '*.py' -xtype f -exec cp -L --parents -t /policy {} + ;;
    esac
    find . -maxdepth 1 -iname '*.py' -xtype f -exec cp -L -t /policy {} +
  )
  chmod -R a+rX /policy
  date +%s%N >/policy/.copying
  mv /policy/.copying /policy/.copied
esac
exec $as_friday "$@"
