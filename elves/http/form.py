"""The small page behind a link in a message."""

from jinja2 import Environment, PackageLoader

TEMPLATES = Environment(loader=PackageLoader("elves.http"), autoescape=True)
FORM = TEMPLATES.get_template("answer.html")
FROM_ANY_SITE = {"Access-Control-Allow-Origin": "*"}
