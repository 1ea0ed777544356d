"""Lets a guest opt out of a group's e-mails, by a signed link in each."""

from starlette.requests import Request
from starlette.responses import HTMLResponse, Response
from starlette.routing import Route

from elves.group.load import Group
from elves.http.form import FORM
from elves.http.guard import content_of
from elves.live.state.opt_outs import OptOuts, hash_of
from elves.web.app import Page


class Unsubscribing:
    def __init__(self, group: Group, page: Page, opt_outs: OptOuts) -> None:
        self.group = group
        self.page = page
        self.opt_outs = opt_outs
        self._members = {address for member in group.people.values() for address in member.email}

    def forbids(self, address: str) -> bool:
        """Whether no e-mail may go to this address. A member may once have opted out as a guest, or have left."""
        return address not in self._members and hash_of(address) in self.opt_outs

    def link(self, address: str) -> str | None:
        """None for a member. The link has a hash of the address, so that no proxy's log has the address itself."""
        if address in self._members:
            return None
        return f"{self.page.address.url}/opt-out/{self.page.tokens.make('opt_out', hash_of(address))}"

    def route(self) -> Route:
        return Route("/opt-out/{token}", self._handle, methods=["GET", "POST"])

    async def _handle(self, request: Request) -> Response:
        """A GET only shows a button, so a link preview changes nothing. A mail program posts at once (RFC 8058)."""
        facts = self.page.tokens.read("opt_out", request.path_params["token"])
        if not facts:
            hint = "Use the link in a later e-mail, or ask the meeting's organizer."
            return HTMLResponse(FORM.render(text="This link is not valid.", hint=hint), 404)
        [hashed] = facts
        if request.method == "POST" and await content_of(request) == b"answer=resume":
            self.opt_outs.remove(hashed)
        elif request.method == "POST":
            self.opt_outs.add(hashed)
        if hashed in self.opt_outs:
            text = "Friday sends you no more e-mails about this group's meetings."
            button = {"label": "Send them again"}, "resume"
        else:
            text = "Friday e-mails you when one of this group's meetings with you is delayed or changed."
            button = {"label": "Stop these e-mails"}, "stop"
        hint = "Invitations from people's own calendars are not affected."
        return HTMLResponse(FORM.render(text=text, hint=hint, answers=[button]))
