"""What a person does on the page, and what the command line says of the same files."""

import io
import os
from contextlib import chdir, redirect_stderr, redirect_stdout

from certify.cli.main import main

EVERY = os.environ.get("CERTIFY_BROWSER") == "all"
DROP = """([files, selector]) => {
  const dataTransfer = new DataTransfer();
  for (const [name, data] of files) dataTransfer.items.add(new File([new Uint8Array(data)], name));
  const event = new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true });
  document.getElementById("state").className = "working";
  document.querySelector(selector).dispatchEvent(event);
}"""


class Visitor:
    def __init__(self, page, host):
        self.page, self.host, self.errors, self.asked = page, host, [], []
        self.address = f"http://127.0.0.1:{host.server_port}/site/"
        page.set_default_timeout(180_000)
        page.on("pageerror", lambda error: self.errors.append(str(error)))
        page.on("console", lambda line: line.type == "error" and self.errors.append(line.text))
        page.context.on("request", lambda request: self.asked.append(request))
        page.goto(self.address)

    def wait(self):
        self.page.locator("#state:not(.working)").wait_for()
        return self.page.inner_text("#status")

    def reset(self):
        self.errors.clear()
        self.page.set_viewport_size({"width": 1200, "height": 850})
        self.page.evaluate("document.forms[0].reset(); document.forms[0].onchange()")
        self.wait()

    def choose(self, *certificates, **others):
        """The page's title, once it has checked these."""
        self.page.set_input_files("#certificate", [])
        for role, path in others.items():
            self.page.set_input_files(f"#{role}", path or [])
        self.page.locator("input[type=file]").first.set_input_files(certificates)
        self.wait()
        return self.page.title()

    def drop(self, *paths, on="h1"):
        self.page.evaluate(DROP, [[(path.name, list(path.read_bytes())) for path in paths], on])
        return self.wait()

    def text(self):
        return self.page.inner_text("#results")

    def summary(self):
        """Each row's title and text."""
        titles, texts = (
            self.page.locator(f"article {x}").all_text_contents() for x in ("dt", "dd")
        )
        return list(zip(titles, texts, strict=True))


def command_line(folder, *arguments):
    """The exit status, the output and the notes."""
    out, err = io.StringIO(), io.StringIO()
    with chdir(folder), redirect_stdout(out), redirect_stderr(err):
        status = main([str(argument) for argument in arguments])
    return status, out.getvalue(), err.getvalue()
