"""How a check fails: with a reason code of docs/certificate-format.md."""


class Refusal(Exception):
    def __init__(self, reason: str, detail: str) -> None:
        self.reason, self.detail = reason, detail
        self.place: list[str] = []

    def __str__(self) -> str:
        return ": ".join(filter(None, [self.reason, ".".join(self.place), self.detail]))


def need(condition: object, reason: str, wanted: str) -> None:
    if not condition:
        raise Refusal(reason, f"needs {wanted}")
