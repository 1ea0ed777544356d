#!/bin/sh
# A release that waits for an approval: sh examples/approvals/pipeline.sh VERSION DIR
# If the job is killed and run again, the key carries on with the same request.
friday ask "Ship $1?" --key "release-$1" --option ship --option hold --to ana --to ben --within "2 h" --state "$2" >&2
case $? in
  0) echo "shipping $1" ;;
  3) echo "holding $1" ;;
  *) echo "nobody decided, so $1 is not shipped"; exit 1 ;;
esac
