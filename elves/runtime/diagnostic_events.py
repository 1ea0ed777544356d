"""Every diagnostic's event name, with the sentence that people read.

`log.info("friday_back", agent="ben")` is shown as "ben's Friday is back". A call must give each field that its sentence
names, and may give more. No field may hold a secret, such as a password or a calendar's address.

Operators alert on these names and fields, so a released one never changes. A sentence may be reworded.
"""

SENTENCES = {
    # Any command
    "command_failed": "{cause}",
    "file_note": "note: {note}",
    "library_error": "{text}",
    "library_warning": "{text}",
    "process_died": "{process} died; starting it again",
    # Brokers
    "broker_accounts_loaded": "accounts for the world and {fridays:,} Fridays",
    "broker_chosen": "using the broker at {broker}",
    "broker_error": "{text}",
    "broker_lost": "lost the broker; reconnecting",
    "broker_warning": "{text}",
    "embedded_broker_failed": "{program} did not start ({cause}); trying {next_program}",
    "embedded_broker_started": "using the embedded broker at {broker}",
    # Runs
    "friday_back": "{agent}'s Friday is back",
    "line_skipped": "left a line from {sender} out of the log",
    "log_tail_replaced": "the log was ahead of the journal; its last {lines:,} lines were moved to {file}",
    "message_skipped": "skipped a message",
    "page_message_skipped": "the page's server skipped a message",
    "proxy_standing_by": "standing by for {whom}",
    "run_held_up": "{cause}",
    "run_joined": "{agent}'s Friday joins a run of {scenario}",
    # A real group's files
    "approvals_store_failed": "{cause}",
    "group_file_fault": "{cause}",
    "group_file_refused": "Friday goes on with the last good version of {path}",
    "group_file_reloaded": "{path} has changed, and the new version takes effect",
    "log_archive_failed": "{path} cannot be archived ({cause}); Friday will try again in an hour",
    "log_damaged": "{path}: line {line:,} is damaged; the page leaves out damaged lines, and the file keeps them",
    # Its calendars
    "calendar_event_skipped": "in {agent}'s {calendar}: {cause}",
    "calendar_failed": "{cause}",
    "calendar_recovered": "the {calendar} can be read again",
    "email_never_invited": (
        "no invitation in {agent}'s calendar is to their 'email', so Friday cannot tell what they declined"
    ),
    # Its messages to people
    "links_local_only": "the links in messages open only on this machine; for phones, set 'web' in the group's file",
    "notification_failed": "a message to {destination} was not sent: {cause}",
    "notification_recovered": "{destination} takes messages again",
    "notification_unconfirmed": "a message to {destination} may not have arrived: {cause}",
    # Its phones
    "location_skipped": "a location of {agent}'s is passed over: {cause}",
    "locations_connected": "listening for locations",
    "locations_unavailable": "no locations for now: {cause}",
    "phone_refused": "the phones' broker refused {client}: {cause}",
    "phones_broker_limited": (
        "the phones' broker is NATS, which takes only MQTT 3.1.1; install Mosquitto for the others"
    ),
}
