# What `docker compose` reads. The services are in docker-compose.yml, which is all that `docker-compose` 1.29 can read.
include:
  - docker-compose.yml
  # Docker cannot mount `/home/me/my.py:eager/..`, for its colon. As a project's directory, Compose resolves it first.
  - {path: compose.policy.yaml, project_directory: "${POLICY:-mdp}/.."}
---
# `up` shows the world, which tells the whole story, and the broker, which keeps `up` from returning when the story ends.
x-unseen: &unseen
  attach: false
  environment: &on-its-own {FRIDAY_COMPOSE: docker compose, FRIDAY_SHARED_OUTPUT: ""}

services:
  world:
    environment: *on-its-own
    secrets: !override [{source: resolved-policy-folder, target: /root/policy-folder}]
    volumes:  # The folder that SCENARIO is in, which for a bundled name is this one.
      - type: bind
        source: ${SCENARIO:-research-week}/..
        target: /root/scenario-folder
        read_only: true
        bind: {create_host_path: true}  # Only then does Docker resolve the `..` after a file's name.
  web: *unseen
  friday-ana: *unseen
  friday-ben: *unseen
  friday-chen: *unseen
  friday-dev: *unseen
  friday-eli: *unseen
  friday-fay: *unseen
  friday-gus: *unseen
  friday-hana: *unseen
  friday-ivo: *unseen
  friday-jo: *unseen
  friday-capability-matcher: *unseen
  friday-interest-matcher: *unseen
  others: *unseen
