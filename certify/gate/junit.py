"""JUnit XML: a rejection is a failure, and a file that cannot be read is an error."""

from xml.etree.ElementTree import Element, SubElement, indent, tostring

from certify.errors import Reason
from certify.files.text import plain
from certify.gate.outcome import Outcome


def junit(outcomes: list[Outcome], strict: bool = False) -> str:
    """GitLab reads `file` on a test case, which the `strict` schema junit-10.xsd forbids."""
    root = Element("testsuites")
    suite = SubElement(root, "testsuite")
    for outcome in outcomes:
        name = plain(outcome.file)
        case = SubElement(suite, "testcase", classname="certify", name=name)
        if not strict:
            case.set("file", name)
        if reason := outcome.reason:
            kind = "error" if reason == Reason.UNREADABLE else "failure"
            fault = SubElement(case, kind, type=reason.value, message=plain(outcome.message))
            fault.text = outcome.summary
        elif outcome.record.get("warnings"):
            SubElement(case, "system-out").text = outcome.summary
    for element in (root, suite):
        element.attrib = {
            "name": "certify verify",
            "tests": str(len(outcomes)),
            "failures": str(len(suite.findall("*/failure"))),
            "errors": str(len(suite.findall("*/error"))),
        }
    indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, encoding="unicode")}\n'
