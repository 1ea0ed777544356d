"""The small page behind a link in a message."""

from jinja2 import Environment, PackageLoader

FORM = Environment(loader=PackageLoader("elves.http"), autoescape=True).get_template("answer.html")
FROM_ANY_SITE = {"Access-Control-Allow-Origin": "*"}
