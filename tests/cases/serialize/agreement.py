"""Holds the two serializers, the schema and cbor2 to each other. `./program` is main.cpp."""

import json
import subprocess

import cbor2
import jsonschema


class Readers:
    def __init__(self, name):
        self.program = subprocess.Popen("./program", stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        with open("generated/schema.json") as file:
            schema = json.load(file)
        jsonschema.Draft202012Validator.check_schema(schema)
        self.schema = jsonschema.Draft202012Validator({**schema, "$ref": f"#/$defs/{name}"})
        self.written = []

    def ask(self, verb, document):
        self.program.stdin.write(b"%s %s\n" % (verb.encode(), document))
        self.program.stdin.flush()
        line = self.program.stdout.readline()
        assert line, f"the program died on {document}"
        return line.decode(errors="replace").rstrip("\n")

    def answers(self, value):
        yield self.ask("nlohmann", json.dumps(value).encode()), json.loads
        yield self.ask("json", json.dumps(value, ensure_ascii=False).encode()), json.loads
        yield self.ask("json", json.dumps(value, separators=(",", ":")).encode()), json.loads
        for is_canonical in (False, True):
            bytes_ = cbor2.dumps(value, canonical=is_canonical)
            yield self.ask("cbor", bytes_.hex().encode()), lambda text: cbor2.loads(bytes.fromhex(text))

    def gives(self, value, expected=None):
        self.schema.validate(value)
        wanted = json.dumps(value if expected is None else expected, sort_keys=True)
        for answer, decode in self.answers(value):
            assert not answer.startswith("error"), (answer, value)
            assert json.dumps(decode(answer), sort_keys=True) == wanted, (answer, wanted)
        self.written.append(wanted)

    def refuses(self, value, place):
        assert not self.schema.is_valid(value), value
        for answer, _ in self.answers(value):
            assert answer.startswith(f"error {place}:" if place else "error "), (answer, place, value)

    def check_with_typescript(self, name):
        lines = [f"export const value{index}: {name} = {text};\n" for index, text in enumerate(self.written)]
        with open("check.ts", "w") as file:
            file.write(f"import {{ {name} }} from './generated/types';\n{''.join(lines)}")
        subprocess.run(
            ["tsc", "--strict", "--noEmit", "--lib", "es2020", "--typeRoots", "include", "check.ts"], check=True
        )
