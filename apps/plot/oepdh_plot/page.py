"""A diagnosis as one web page that needs no other file."""

import base64
import io
from html import escape

from oepdh_plot.canvas import panels
from oepdh_plot.data import Json
from oepdh_plot.diagnosis import draw_picture

STYLE = """
body { font: 16px/1.45 system-ui, sans-serif; color: #222; background: #fff; max-width: 72rem;
       margin: 2rem auto; padding: 0 1rem; }
h2 { font-size: 1.2rem; margin: 0 0 .4rem; }
table { border-collapse: collapse; }
th, td { text-align: left; padding: .2rem 1rem .2rem 0; border-bottom: 1px solid #ddd; }
section { display: grid; grid-template-columns: 2fr 3fr; gap: 0 2rem; border-top: 1px solid #bbb;
          margin-top: 1.5rem; padding-top: 1rem; break-inside: avoid; }
@media (max-width: 50rem) { section { grid-template-columns: 1fr; } }
img { width: 100%; max-width: 34rem; }
ul { padding: 0; list-style: none; }
li { margin: .4rem 0; overflow-wrap: anywhere; }
pre { overflow-x: auto; }
.passes { color: #176b2c; } .fails { color: #b3261e; } .undecided, .no_solution { color: #6b5b00; }
"""


def verdict(finding: Json) -> str:
    word = escape(finding["verdict"])
    return f'<b class="{word}">{word.replace("_", " ")}</b>'


def image(picture: Json, check: Json) -> str:
    figure, (axes,) = panels(1)
    draw_picture(axes, picture, check)
    svg = io.BytesIO()
    figure.savefig(svg, format="svg")
    text = escape(f"{picture['y_label']} against {picture['x_label'] or 'the system'}")
    data = base64.b64encode(svg.getvalue()).decode()
    return f'<img alt="{text}" src="data:image/svg+xml;base64,{data}">'


def section(check: Json) -> str:
    findings = "".join(
        f"<li>{escape(one['recipe'])}: {verdict(one)}. {escape(one['text'])}</li>"
        for one in check["findings"]
    )
    images = "".join(image(picture, check) for picture in check["pictures"] if picture["curves"])
    return (
        f'<section id="{escape(check["name"])}"><div><h2>{escape(check["title"])}</h2>'
        f"<p>{escape(check['explanation'])}</p><ul>{findings}</ul></div><div>{images}</div></section>"
    )


def summary(diagnosis: Json) -> str:
    rows = ["<th></th>" + "".join(f"<th>{escape(name)}</th>" for name in diagnosis["recipes"])]
    for check in diagnosis["checks"]:
        link = f'<a href="#{escape(check["name"])}">{escape(check["title"])}</a>'
        cells = [link, *map(verdict, check["findings"])]
        rows.append("".join(f"<td>{cell}</td>" for cell in cells))
    return "<table>" + "".join(f"<tr>{row}</tr>" for row in rows) + "</table>"


def diagnosis_page(result: Json) -> str:
    diagnosis = result["diagnosis"]
    title = escape(f"Diagnosis of {next(iter(diagnosis['recipes']))}")
    version = escape(f"oepdh {result['versions']['oepdh']}")
    parts = [
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
        f'<meta name="generator" content="{version}">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{title}</title>\n<style>{STYLE}</style>\n</head>\n<body>\n<h1>{title}</h1>",
        f"<p>By {version}. Atoms and molecules are in {escape(diagnosis['basis'])}. No functional "
        "passes every check; the pictures show how far each is off.</p>",
        *(f"<p>Warning: {escape(warning)}</p>" for warning in result["warnings"]),
        summary(diagnosis),
        *map(section, diagnosis["checks"]),
        *(
            f"<details><summary>The recipe {escape(name)}</summary>"
            f"<pre>{escape(toml)}</pre></details>"
            for name, toml in diagnosis["recipes"].items()
        ),
        "</body>\n</html>\n",
    ]
    return "\n".join(parts)
