"""A page as a browser's parser sees it."""

from html.parser import HTMLParser


class Page(HTMLParser):
    def __init__(self, source):
        super().__init__()
        self.elements, self.pieces, self.style = [], [], ""
        self.feed(source)
        self.text = " ".join(" ".join(self.pieces).split())

    def handle_starttag(self, tag, attrs):
        self.elements.append((tag, dict(attrs)))

    def handle_data(self, data):
        if self.lasttag == "style" and not self.style:
            self.style = data
        else:
            self.pieces.append(data)

    def all(self, tag):
        return [attributes for name, attributes in self.elements if name == tag]

    def is_inert(self):
        """Whether nothing in the page could run or fetch."""
        active = {"script", "img", "link", "iframe", "object", "embed", "form", "image", "use"}
        names = {name for _, attributes in self.elements for name in attributes}
        return not (
            active & {tag for tag, _ in self.elements}
            or any(name.startswith("on") or name in ("src", "style") for name in names)
            or any(not a["href"].startswith(("#", "certificates/")) for a in self.all("a"))
            or "url(" in self.style
            or "@import" in self.style
        )
