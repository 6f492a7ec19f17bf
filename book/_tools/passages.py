"""Find what there is to translate in Markdown, in code and in notebooks, and put translations in.

Each function hands every passage to `translate`, and returns its text with the results in place.
Formulas on their own, directives, labels and code never reach `translate`, so they cannot be lost.
"""

import ast
import json
import re
from collections.abc import Callable, Iterator
from copy import deepcopy

from citation_links import as_roles
from nbformat import NotebookNode

from epilib.typesetting.tex import GREEK

Translate = Callable[[str], str]

_FENCE = re.compile(r"\s*(?P<marks>`{3,}|:{3,})(?:\{(?P<directive>[\w-]+)\})?(?P<rest>.*)")
_OPTION = re.compile(r":[\w-]+:( .*)?")
_WITH_PROSE = {"exercise", "admonition", "note", "warning", "tip", "solution-start", "solution-end"}
_TITLED = {"exercise", "admonition"}
# What is left of a passage without these has no words, if it needs no translating.
_NOT_WORDS = re.compile(
    r"\{[\w:]+\}`[^`]*`|`[^`]*`|\$\$.*?\$\$|\$.*?\$|\]\([^)]*\)|\(eq-[\w-]+\)", re.S
)
_WORD = re.compile(r"[A-Za-z]{2}|%b")  # in the format of a date, %b is an English month
_TEXT_IN_FORMULA = re.compile(r"\\text\w*\{[^}]*[A-Za-z]{2}")
# Arguments that hold code, whatever they look like.
_CODE_CALLS = {"Flow", "Infection", "symbols", "Symbol", "use", "load_data", "format", "startswith"}
_CODE_KEYWORDS = {
    "arrowstyle", "boxstyle", "cmap", "color", "colors", "define", "disease_free", "ec",
    "edgecolor", "encoding", "facecolor", "fc", "fontweight", "ha", "infected", "kind",
    "linestyle", "loc", "ls", "marker", "method", "mfc", "nonpositive", "textcoords",
    "time_unit", "va", "weight", "where", "xscale", "xycoords", "yscale",
}  # fmt: skip


def has_words(text: str) -> bool:
    return bool(_WORD.search(_NOT_WORDS.sub("", text)) or _TEXT_IN_FORMULA.search(text))


def in_markdown(text: str, translate: Translate) -> str:
    """A passage is a paragraph, a list, a heading, a row of a table or the title of a box."""
    done: list[str] = []
    paragraph: list[str] = []
    code_fence = ""

    def passage(source: str) -> str:
        if has_words(source):
            return translate(source)
        return re.sub(r"(?<=\d)\{,\}(?=\d{3})", r"\\,", source)  # thousands in a formula

    def finish() -> None:
        done.extend([passage("\n".join(paragraph))] if paragraph else [])
        paragraph.clear()

    for line in text.split("\n"):
        fence = _FENCE.fullmatch(line)
        if code_fence:
            code_fence = "" if line.strip() == code_fence else code_fence
        elif fence:
            finish()
            if fence["directive"] in _TITLED and (title := fence["rest"].strip()):
                line = line.replace(title, passage(title))
            elif fence["directive"] not in _WITH_PROSE and (fence["directive"] or fence["rest"]):
                code_fence = fence["marks"]
        elif line.startswith(("|", "#")):
            finish()
            line = passage(line)
        elif line.strip() and not _OPTION.fullmatch(line):
            paragraph.append(line)
            continue
        else:
            finish()
        done.append(line)
    finish()
    return "\n".join(done)


def _literals(node: ast.AST) -> Iterator[ast.Constant | ast.JoinedStr]:
    """The outermost strings in `node` that are not surely code or documentation."""
    if isinstance(node, ast.JoinedStr) or isinstance(getattr(node, "value", None), str):
        yield node
        return
    called = getattr(node, "func", None)
    for child in ast.iter_child_nodes(node):
        is_code = (
            getattr(called, "id", getattr(called, "attr", "")) in _CODE_CALLS
            and child is not called
        )
        is_code |= isinstance(child, ast.keyword) and child.arg in _CODE_KEYWORDS
        is_docstring = isinstance(child, ast.Expr) and isinstance(child.value, ast.Constant)
        if not (is_code or is_docstring):
            yield from _literals(child)


def _without_commas(text: str) -> str:
    """Indonesian readers take a comma for a decimal mark, so what code prints has none."""
    return re.sub(
        r"(?<![\d.,])[1-9]\d{0,2}(,\d{3})+(?![\d,])", lambda x: x[0].replace(",", ""), text
    )


def _plain(node: ast.Constant, translate: Translate) -> str:
    is_symbol = node.value in GREEK or re.fullmatch(r"[A-Z]+|\w*[_\d]\w*", node.value)
    if has_words(node.value) and not is_symbol:
        return translate(node.value)
    is_format = re.fullmatch(r"\{\w*:[^{}]*\}", node.value)
    return node.value.replace(",", "") if is_format else _without_commas(node.value)


def _formatted(node: ast.JoinedStr, translate: Translate) -> str:
    """The source of a translated f-string. In its passage, each field is numbered: {0}, {1}."""
    fields, template = [], ""
    for part in node.values:
        if isinstance(part, ast.Constant):
            template += part.value.replace("{", "{{").replace("}", "}}")
            continue
        template += f"{{{len(fields)}}}"
        fields.append(_field(part, translate))
    template = translate(template) if has_words(template) else _without_commas(template)
    text = json.dumps(template, ensure_ascii=False)[1:-1]
    filled = re.sub(r"\{\{|\}\}|\{(\d+)\}", lambda x: fields[int(x[1])] if x[1] else x[0], text)
    return f'f"""{filled}"""' if '"' in "".join(fields) else f'f"{filled}"'


def _field(part: ast.FormattedValue, translate: Translate) -> str:
    value = deepcopy(part.value)
    for inner in _literals(value):
        if isinstance(inner, ast.Constant):
            inner.value = _plain(inner, translate)
    code = ast.unparse(value).replace("\\u202f", "\u202f")
    code = f"({code})" if isinstance(value, ast.Dict | ast.Set | ast.SetComp | ast.Lambda) else code
    spec = "".join(
        x.value.replace(",", "") if isinstance(x, ast.Constant) else _field(x, translate)
        for x in (part.format_spec.values if part.format_spec else ())
    )
    conversion = f"!{chr(part.conversion)}" if part.conversion > 0 else ""
    return f"{{{code}{conversion}{':' * bool(spec)}{spec}}}"


def in_code(source: str, translate: Translate) -> str:
    """Only strings change. One that is not for the reader is its own translation."""
    data, edits = source.encode(), []
    starts = [0, *(x.end() for x in re.finditer(b"\n", data))]
    for node in _literals(ast.parse(source)):
        if isinstance(node, ast.JoinedStr):
            new = _formatted(node, translate)
        else:
            new = json.dumps(_plain(node, translate), ensure_ascii=False)
        if ast.dump(ast.parse(new, mode="eval").body) != ast.dump(node):
            first, last = starts[node.lineno - 1], starts[node.end_lineno - 1]
            edits.append((first + node.col_offset, last + node.end_col_offset, new.encode()))
    for first, last, new in sorted(edits, reverse=True):
        data = data[:first] + new + data[last:]
    return data.decode()


def in_notebook(english: NotebookNode, prose: Translate, code: Translate) -> NotebookNode:
    notebook = deepcopy(english)
    as_roles(notebook)
    for cell in notebook.cells:
        is_code = cell.cell_type == "code"
        cell.source = in_code(cell.source, code) if is_code else in_markdown(cell.source, prose)
        if "alt" in (image := cell.metadata.get("mystnb", {}).get("image", {})):
            image["alt"] = prose(image["alt"])
        for slide in cell.metadata.get("slides", []):
            slide.update({x: in_markdown(text, prose) for x, text in slide.items() if x != "show"})
    return notebook
