"""MkDocs hooks that build the site from pages whose links are written for the repository.

Files outside docs/ that a page links to are brought in under repository/. Each notebook is executed and becomes a page.
Links are then rewritten to match, and MkDocs checks all of them.
"""

import html
import logging
import posixpath
import re
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import griffe
import nbformat
from jupyter_client import AsyncKernelManager
from mkdocs.config.defaults import MkDocsConfig
from mkdocs.exceptions import PluginError
from mkdocs.structure.files import File, Files
from mkdocs.structure.pages import Page
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError

ROOT = Path(__file__).resolve().parents[1]
OUTSIDE = "repository/"
# Code is matched first, so that nothing in it is taken for a link. `path` is a relative link, without its anchor.
CODE_OR_LINK = re.compile(
    r"^ *```.*?^ *```|`[^`\n]*`|\]\((?!\w+:|/)(?P<path>[^)#\s]+)", re.DOTALL | re.MULTILINE
)

log = logging.getLogger("mkdocs.hooks")


class Docstrings(griffe.Extension):
    """Make the Python reference show what `help` does."""

    def on_instance(self, *, obj: griffe.Object, **_: Any) -> None:
        """Keep the type "path-like" from being read as a subtraction."""
        if obj.docstring:
            obj.docstring.value = re.sub(r"(?m)^(\w+ : .*)path-like", r"\1PathLike", obj.docstring.value)

    def on_function_instance(self, *, func: griffe.Function, **_: Any) -> None:
        """Give each figure function the signature that its decorator `chart` gives it."""
        if any(str(decorator.value) == "chart" for decorator in func.decorators):
            first = func.parameters[0]
            first.name, first.kind = "result", griffe.ParameterKind.positional_only


def site_path(path: str) -> str:
    """Return the site's name for a file of the repository."""
    if path.startswith("docs/"):
        return re.sub(r"\.ipynb$", ".md", path.removeprefix("docs/"))
    # A browser shows a study or a script only if it is called text, and MkDocs leaves out names that start with a dot.
    name = path if path.endswith((".md", ".png", ".svg")) else f"{path}.txt"
    return OUTSIDE + re.sub(r"(^|/)\.(?=\w)", r"\1_", name)


def repository_path(page: str) -> str:
    """Return the repository's name for a page of the site."""
    return page.removeprefix(OUTSIDE) if page.startswith(OUTSIDE) else f"docs/{page}"


def link_target(page: str, link: str) -> str:
    """Return the repository's name for the file that a link leads to. A folder stands for its README."""
    path = posixpath.normpath(posixpath.join(posixpath.dirname(repository_path(page)), link))
    return posixpath.normpath(f"{path}/README.md") if (ROOT / path).is_dir() else path


def on_files(files: Files, config: MkDocsConfig) -> Files:
    """Add a page for each notebook, and every file outside docs/ that the pages link to."""
    for notebook in [file for file in files if file.src_uri.endswith(".ipynb")]:
        for name, content in notebook_files(notebook.src_uri):
            files.append(File.generated(config, name, content=content))
    unread = list(files.documentation_pages())
    while unread:
        page = unread.pop()
        for link in filter(None, CODE_OR_LINK.findall(page.content_string)):
            path = link_target(page.src_uri, link)
            if path.startswith(("docs/", "../")) or site_path(path) in files.src_uris:
                continue
            if (ROOT / path).is_file():
                file = File.generated(config, site_path(path), abs_src_path=str(ROOT / path))
                files.append(file)
                if file.is_documentation_page():
                    unread.append(file)
    return files


def on_page_markdown(markdown: str, page: Page, **_: Any) -> str:
    """Point each link at the site's copy of its target."""
    name = page.file.src_uri

    def rewrite(match: re.Match[str]) -> str:
        if not match["path"]:
            return match[0]
        target = site_path(link_target(name, match["path"]))
        return "](" + posixpath.relpath(target, posixpath.dirname(name) or ".")

    return CODE_OR_LINK.sub(rewrite, markdown)


def execute(name: str) -> Any:
    """Run a notebook in a new kernel and an empty folder, and return it with its outputs."""
    notebook = nbformat.read(ROOT / "docs" / name, as_version=4)
    start = time.perf_counter()
    with tempfile.TemporaryDirectory() as folder:
        # Where the system has Unix sockets, the kernel opens no network port.
        connection = {} if sys.platform == "win32" else {"transport": "ipc", "ip": f"{folder}/kernel"}
        client = NotebookClient(notebook, km=AsyncKernelManager(**connection), timeout=600)
        try:
            client.execute(cwd=folder, cleanup_kc=True)
        except CellExecutionError as error:
            raise PluginError(f"A cell of {name} failed. {error}") from error
    log.info("Executed %s in %.1f seconds", name, time.perf_counter() - start)
    return notebook


def notebook_files(name: str) -> Iterator[tuple[str, str]]:
    """Yield the name and the content of each of a notebook's figures, and then of its page."""
    stem = name.removesuffix(".ipynb")
    parts = []
    for number, cell in enumerate(execute(name).cells):
        parts.append(f"```python\n{cell.source}\n```" if cell.cell_type == "code" else cell.source)
        for index, output in enumerate(cell.get("outputs", [])):
            data = output.get("data", {})
            text = output.get("text") or data.get("text/plain", "")
            if output.get("name") == "stderr":
                # Python's warnings name files on the machine that builds the site.
                log.warning("A cell of %s gave a warning: %s", name, text)
            elif "image/svg+xml" in data:
                figure = f"{stem}-{number}-{index}.svg"
                yield figure, data["image/svg+xml"]
                parts.append(f"![The figure that the code above draws]({posixpath.basename(figure)})")
            elif re.match(r"<\w+ size .* Axes>", text):
                log.warning("A cell of %s shows a figure that is not SVG: %s", name, text)
            else:
                shown = data.get("text/html", f"<pre>{html.escape(text)}</pre>")
                shown = re.sub(r"<table[^>]*>", "<table>", shown)  # The theme styles plain tables.
                parts.append(f'<div class="cell-output">{shown}</div>')
    parts.insert(
        1, f'<p><a href="{posixpath.basename(name)}" download>Download this notebook</a> to run it.</p>'
    )
    yield f"{stem}.md", "\n\n".join(parts)
