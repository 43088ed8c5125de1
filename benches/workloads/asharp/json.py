SIZE = 450

ESCAPES = {"n": "\n", "t": "\t", "r": "\r", '"': '"', "\\": "\\", "/": "/"}


class Parser:
    __slots__ = ("text", "at")

    def __init__(self, text):
        self.text = text + "\0"
        self.at = 0

    def peek(self):
        text, at = self.text, self.at
        while (c := text[at]) in " \n":
            at += 1
        self.at = at
        return c

    def accept(self, c):
        if self.peek() != c:
            return False
        self.at += 1
        return True

    def expect(self, c):
        if not self.accept(c):
            raise ValueError(f"unexpected character at {self.at}")

    def value(self):
        c = self.peek()
        if c == '"':
            return self.string()
        if c == "{":
            return self.object()
        if c == "[":
            return self.array()
        if c == "t":
            return self.word("true", True)
        if c == "f":
            return self.word("false", False)
        if c == "n":
            return self.word("null", None)
        return self.number()

    def word(self, spelling, value):
        if not self.text.startswith(spelling, self.at):
            raise ValueError(f"unknown word at {self.at}")
        self.at += len(spelling)
        return value

    def number(self):
        text = self.text
        at = start = self.at
        while text[at] in "0123456789.-e":
            at += 1
        self.at = at
        return float(text[start:at])

    def string(self):
        self.expect('"')
        text, result = self.text, ""
        at = start = self.at
        while (c := text[at]) != '"':
            if c == "\\":
                result += text[start:at] + ESCAPES[text[at + 1]]
                at += 1
                start = at + 1
            elif c == "\0":
                raise ValueError("unfinished string")
            at += 1
        self.at = at + 1
        return result + text[start:at]

    def array(self):
        self.at += 1
        items = []
        if self.accept("]"):
            return items
        while True:
            items.append(self.value())
            if not self.accept(","):
                break
        self.expect("]")
        return items

    def object(self):
        self.at += 1
        members = {}
        if self.accept("}"):
            return members
        while True:
            key = self.string()
            self.expect(":")
            members[key] = self.value()
            if not self.accept(","):
                break
        self.expect("}")
        return members


def document():
    orders = [
        f'{{"id": {i}, "customer": "Weaver number {i * 37}", "paid": {str(i % 3 == 0).lower()}'
        ', "note": "first line\\nsecond \\"line\\"", "coupon": null, "tags": [], "lines": ['
        f'{{"item": "wool", "price": {i}.25}}, {{"item": "linen", "price": -1.5e1}}]}}'
        for i in range(1, 101)
    ]
    return "[\n  " + ",\n  ".join(orders) + "\n]"


def main(rounds):
    text, total = document(), 0
    for _ in range(rounds):
        for order in Parser(text).value():
            total += order["id"] + len(order["customer"]) + len(order["note"])
            if order["paid"]:
                for line in order["lines"]:
                    total += line["price"]
    print(f"{total:.2f}")


main(SIZE)
