"""The addresses under ``qteach/mark/NAME/``. Jupyter's own handler checks the login, and the XSRF token of a POST."""

import json
import secrets
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from jupyter_server.auth.decorator import authorized
from jupyter_server.base.handlers import JupyterHandler
from jupyter_server.utils import url_path_join
from tornado import web

from qteach.course.folder import CONFIG, Course
from qteach.course.grading.hand_in import DOCUMENTS
from qteach.course.written.actions import Actions
from qteach.course.written.marking import open_marking
from qteach.course.written.view import ending
from qteach.course.written.work import other_files
from qteach.errors import UserError

TEMPLATES = Environment(loader=FileSystemLoader(Path(__file__).parent), autoescape=True, undefined=StrictUndefined)
IN_THE_BROWSER = {".pdf": "application/pdf", ".txt": "text/plain; charset=utf-8"}


class Handler(JupyterHandler):
    auth_resource = "contents"  # whoever may not change the course's files may not change its marks

    def set_default_headers(self) -> None:
        super().set_default_headers()
        self.nonce = secrets.token_urlsafe(16)
        policy = (
            f"default-src 'none'; script-src 'nonce-{self.nonce}'; style-src 'nonce-{self.nonce}'; img-src data:; "
            "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'self'"
        )
        self.set_header("Content-Security-Policy", policy)
        self.set_header("Cache-Control", "no-store")
        self.set_header("Referrer-Policy", "same-origin")

    def actions(self, name: str) -> Actions:
        known: dict[str, Actions] = self.settings.setdefault("qteach_marking", {})
        if name not in known:
            root = Path(self.settings["server_root_dir"]).expanduser()
            if not (root / CONFIG).exists() and (formgrader := self.settings.get("nbgrader_formgrader")):
                root = Path(formgrader.coursedir.root)  # on a hub, the course is seldom the server's own folder
            course = Course.find(root)
            course.load_pool(name)
            known[name] = Actions(course, name)
        return known[name]


class Page(Handler):
    @web.authenticated
    @authorized
    def get(self, name: str) -> None:
        page = TEMPLATES.get_template("page.html")
        self.finish(page.render(name=name, nonce=self.nonce, xsrf=self.xsrf_token.decode(), base=self.base_url))

    @web.authenticated
    @authorized
    def post(self, name: str) -> None:
        request = self.get_json_body()
        try:
            if not isinstance(request, dict):
                raise UserError("A request is a JSON object.")
            reply = self.actions(name).respond(request)
        except (UserError, OSError) as error:
            reply = {"error": str(error)}
        # Formgrader keeps what it has read, and would show the old marks and save them again.
        if gradebook := self.settings.get("nbgrader_gradebook"):
            gradebook.db.expire_all()
        self.set_header("Content-Type", "application/json")
        self.finish(json.dumps(reply))


class Document(Handler):
    @web.authenticated
    @authorized
    def get(self, name: str, id: str, number: str) -> None:
        """A file that was handed in, under a name that is not the student's."""
        try:
            submissions = self.actions(name).submissions
            with open_marking(submissions, "") as marking:
                found = [marking.find(question, id) for question in submissions.questions.values()]
        except UserError as error:
            raise web.HTTPError(404, "%s", error) from error
        files = [path for one in found if one for path in other_files(submissions.master, one.student).values()]
        if int(number) >= len(files) or (kind := ending(files[int(number)].name)) not in DOCUMENTS:
            raise web.HTTPError(404)
        how = "inline" if kind in IN_THE_BROWSER else "attachment"
        self.set_header("Content-Type", IN_THE_BROWSER.get(kind, "application/octet-stream"))
        self.set_header("Content-Disposition", f'{how}; filename="answer-{id[:6]}-{int(number) + 1}{kind}"')
        self.finish(files[int(number)].read_bytes())


def _load_jupyter_server_extension(server: Any) -> None:
    page = url_path_join(server.base_url, r"qteach/mark/([^/]+)")
    server.web_app.add_handlers(".*$", [(f"{page}/?", Page), (rf"{page}/files/(\w+)/(\d{{1,6}})", Document)])
