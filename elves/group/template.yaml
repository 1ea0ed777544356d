# A group of real people, for `friday serve`. docs/groups.md has every key.
#
# A secret can be written as it is, or kept out of this file as {env: NAME} or {file: PATH}.
version: 1
timezone: $timezone

people:
  me:
    # The addresses that invitations reach you at. They say what you organize, and what you have declined.
    email: me@example.org
    # Your calendar's secret iCal address, or an .ics file. Give a list for more than one.
    calendar: {env: MY_CALENDAR}
    # Where questions go, as an Apprise URL: ntfys://a-long-random-topic, mailtos://..., slack://...
    # Only you should be able to read it, since your link to the page is sent there.
    notify: {env: MY_PHONE}

    # name: Ana Silva  # What messages call you.
    # quiet_hours: 22:00-07:00
    # write_back: {url: https://dav.example.org/me/work/, username: me, password: {env: MY_PASSWORD}}
    #                    Add `cancellations: true` there to have those written too.
    # moves: ask         # Be asked before a meeting of yours is delayed or called off. With false, none ever is.
    # cancels: organizer # Be the only one who can call off a meeting of yours.
    # remote: true       # You never come to a room, so being away is no sign of trouble.
    # unlisted: true   # Count events that list nobody else as meetings. Outlook publishes no attendees.
    # shadow: false    # Act for real from the start. You can also switch on the page.
    # owntracks: owntracks/me/phone
    # home_assistant: homeassistant/person/me
    # constraints:
    #   - forbid action = delay and delay_minutes > 15

  # colleague:
  #   email: colleague@example.org
  #   calendar: {file: colleague-calendar.txt}
  #   notify: {file: colleague-phone.txt}

# The links in messages lead here. For a phone to open them, listen where it can reach, and give that address.
web:
  listen: 127.0.0.1:8765
  # url: https://friday.example.org

# Attendees who have no Friday are e-mailed only if you name a server.
# mail: {server: {env: MAIL_SERVER}, from: friday@example.org}

# Location is optional. Without it, Friday asks only when a teammate says that they are waiting for you.
# locations:
#   regions: {work: office}        # The phones' names for places, and Friday's. Anywhere else is away.
#   broker: {env: PHONES_BROKER}   # mqtts://user:password@host, where OwnTracks or Home Assistant publishes.
#   listen: 0.0.0.0:1883           # Or, in its place, let Friday run one.
