# Replays a scenario with one container for each Friday. `docker compose` reads this by way of compose.yaml.
# docs/compose.md has the details.
#
#   SCENARIO   a bundled name, or the path of a file
#   POLICY     what the Fridays decide by, such as paper or my.py:eager; by default mdp
#   OPTIONS    for `friday run`; by default --pace
#   COLUMNS    the width of the story; by default 100
#   MQTT_PORT  where the broker is published on loopback; by default a free port
#   WEB_PORT   where the page is; by default 8765
#
# `docker compose up live` serves a real group instead. docs/guide.md has its variables.

x-environment: &environment
  COLUMNS: ${COLUMNS:-100}
  FRIDAY_COMPOSE: docker-compose
  FRIDAY_SHARED_OUTPUT: "yes"  # `up` shows every container, so each prints only its own part of the story.

x-container: &container
  image: friday-elves
  pull_policy: never  # It is built, by the broker's service.
  init: true
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  restart: unless-stopped
  environment: *environment
  healthcheck:  # Each process touches this file for as long as it is connected to the broker.
    test: find /tmp/healthy -newermt '10 seconds ago' | grep -q .
    interval: 10s
    timeout: 5s
    start_period: 60s
    retries: 3

x-policy: &policy policy:/policy:ro  # The world copies a POLICY of your own to this volume.

x-friday: &friday
  <<: *container
  # A container's volumes decide whose Friday it runs: it hosts everyone whose password it can see.
  command: [
    friday, proxy, --all-keys, --broker, broker, --keys, /state, --state, /state, --start-over, --stay,
    "--policy=${POLICY:-mdp}",
  ]
  depends_on: [broker]

services:
  broker:
    <<: *container
    build: &build
      context: .
      args:
        BASE: ${FRIDAY_BASE:-debian:bookworm-slim}
    command: friday broker --keys /state --listen 0.0.0.0:1883
    ports: ["127.0.0.1:${MQTT_PORT:-}:1883"]
    volumes:  # It puts a password in each.
      - others:/state
      - world:/state/world
      - web:/state/web
      - ana:/state/friday-ana
      - ben:/state/friday-ben
      - chen:/state/friday-chen
      - dev:/state/friday-dev
      - eli:/state/friday-eli
      - fay:/state/friday-fay
      - gus:/state/friday-gus
      - hana:/state/friday-hana
      - ivo:/state/friday-ivo
      - jo:/state/friday-jo
      - capability-matcher:/state/friday-capability-matcher
      - interest-matcher:/state/friday-interest-matcher

  world:
    <<: *container
    # The entrypoint needs to be root to read SCENARIO and POLICY from a private folder. It then gives that up for good.
    user: root
    cap_add: [DAC_OVERRIDE, KILL, SETGID, SETPCAP, SETUID]
    entrypoint: [/opt/fetch-files]
    command: friday compose
    environment:
      <<: *environment
      SCENARIO: ${SCENARIO:-research-week}
      POLICY: ${POLICY:-}
      OPTIONS: ${OPTIONS---pace}
      WEB_URL: http://127.0.0.1:${WEB_PORT:-8765}
    restart: on-failure:5
    depends_on: [broker]
    secrets:
      - {source: scenario-folder, target: /root/scenario-folder}
      - {source: policy-folder, target: /root/policy-folder}
    volumes:
      - policy:/policy
      - others:/state
      - world:/state/world
      - web:/state/web
      - .:/checkout:ro
    working_dir: /checkout

  web:
    <<: *container
    command: [
      friday, web, --listen, "0.0.0.0:8765", --web-url, "http://127.0.0.1:${WEB_PORT:-8765}",
      --broker, broker, --keys, /state, --state, /state, "--policy=${POLICY:-mdp}",
    ]
    working_dir: /policy
    ports: ["127.0.0.1:${WEB_PORT:-8765}:8765"]
    depends_on: [broker]
    volumes: ["web:/state/web", *policy]

  friday-ana:  {<<: *friday, volumes: ["ana:/state/friday-ana", *policy]}
  friday-ben:  {<<: *friday, volumes: ["ben:/state/friday-ben", *policy]}
  friday-chen: {<<: *friday, volumes: ["chen:/state/friday-chen", *policy]}
  friday-dev:  {<<: *friday, volumes: ["dev:/state/friday-dev", *policy]}
  friday-eli:  {<<: *friday, volumes: ["eli:/state/friday-eli", *policy]}
  friday-fay:  {<<: *friday, volumes: ["fay:/state/friday-fay", *policy]}
  friday-gus:  {<<: *friday, volumes: ["gus:/state/friday-gus", *policy]}
  friday-hana: {<<: *friday, volumes: ["hana:/state/friday-hana", *policy]}
  friday-ivo:  {<<: *friday, volumes: ["ivo:/state/friday-ivo", *policy]}
  friday-jo:   {<<: *friday, volumes: ["jo:/state/friday-jo", *policy]}

  friday-capability-matcher: {<<: *friday, volumes: ["capability-matcher:/state/friday-capability-matcher", *policy]}
  friday-interest-matcher:   {<<: *friday, volumes: ["interest-matcher:/state/friday-interest-matcher", *policy]}

  # The Fridays of guests, and of anyone else in the scenario.
  others: {<<: *friday, volumes: ["others:/state", *policy]}

  live:
    <<: *container
    profiles: [live]
    build: *build
    image: friday-elves-live
    command: friday serve /group/${GROUP_FILE:-group.yaml} --state /state --web 0.0.0.0:${WEB_PORT:-8765}
    # `friday` is elves/live/as-owner.sh here. It needs these to become the owner of the group's file, and drops them.
    user: root
    cap_add: [CHOWN, KILL, SETGID, SETPCAP, SETUID]
    environment:
      PATH: /opt/as-owner:/opt/friday/bin:/usr/sbin:/usr/bin:/sbin:/bin
      GROUP_FILE: ${GROUP_FILE:-group.yaml}
    env_file: ${SECRETS_FILE:-examples/secrets.env}
    ports:
      - "${LIVE_HOST:-127.0.0.1}:${WEB_PORT:-8765}:${WEB_PORT:-8765}"
      - "${LIVE_HOST:-127.0.0.1}:${PHONES_PORT:-}:1883"
    volumes:
      - ${GROUP_FOLDER:-.}:/group:ro
      - ${GROUP_FOLDER:-.}/live.state:/state  # A folder, which `down --volumes` cannot delete.
      - live:/volume:ro  # Where the first release kept the state.

secrets:
  # The folder that SCENARIO is in, which for a bundled name is this one. Of the ways in which 1.29 can mount a path,
  # only a secret takes a relative one as well as an absolute one. It warns that this one is no file, which is harmless.
  scenario-folder: {file: "${SCENARIO:-research-week}/.."}
  policy-folder: {file: "${POLICY:-mdp}/.."}

volumes:
  live:
  policy:
  world:
  web:
  others:
  ana:
  ben:
  chen:
  dev:
  eli:
  fay:
  gus:
  hana:
  ivo:
  jo:
  capability-matcher:
  interest-matcher:
