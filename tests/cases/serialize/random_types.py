"""`random_types.py header SEED` writes random types, and `random_types.py check SEED` tries random values of them."""

import random
import struct
import sys

rng = random.Random(int(sys.argv[2]))
declarations = []


class Type:
    """`make` gives a valid value, and `spoil` one with a fault, and the path to that."""

    def __init__(self, name, make, spoil=None, is_nullable=False, can_be_empty=False):
        self.name, self.make, self.is_nullable, self.can_be_empty = name, make, is_nullable, can_be_empty
        self.spoil = spoil or (lambda: ([[]], ""))


def integer(bits, is_signed):
    least, most = (-(1 << bits - 1), (1 << bits - 1) - 1) if is_signed else (0, (1 << bits) - 1)
    make = lambda: rng.choice([least, most, 0, rng.randint(least, most)])
    # CBOR needs a tag for an integer past 64 bits, and nlohmann/json makes a double of it.
    return Type(f"std::{'' if is_signed else 'u'}int{bits}_t", make, lambda: (most + 1 if bits < 64 else 0.5, ""))


def real():
    any_bits = struct.unpack("d", struct.pack("Q", rng.getrandbits(64) & ~(1 << 52)))[0]
    return rng.choice([any_bits, round(rng.uniform(-999, 999), rng.randint(0, 14)), 5e-324, -0.0, 1e22, 2.0**53])


def text():
    return "".join(
        rng.choices('abcdefgh "\\/\n\0\x1f\x7fé€😀', k=rng.choice([0, 1, 7, 8, 9, 40, 5000 * (rng.random() < 0.1)]))
    )


def inside(wrap, step, item):
    def spoil():
        value, path = item.spoil()
        return wrap(value), f"/{step}{path}"

    return spoil


def enum():
    name = f"Enum{len(declarations)}"
    declarations.append(f"enum class {name} {{ A = {rng.randint(-5, 0)}, B, C = 90 }};")
    return Type(name, lambda: rng.choice("ABC"), lambda: ("D", ""))


def record(depth, count):
    fields = {f"field{index}": any_type(depth) for index in range(count)}
    name, omits = f"Record{len(declarations)}", rng.random() < 0.3
    members = "".join(f"{of.name} {key}; " for key, of in fields.items())
    declarations.append(f"struct {'[[codegen::omit_empty]] ' * omits}{name} {{ {members}}};")

    def make():
        values = [(key, of, of.make()) for key, of in rng.sample(list(fields.items()), count)]
        is_empty = lambda of, value: value is None if of.is_nullable else of.can_be_empty and not value
        return {key: value for key, of, value in values if not (omits and is_empty(of, value))}

    def spoil():
        key = rng.choice(list(fields))
        return inside(lambda value: {**make(), key: value}, key, fields[key])()

    return Type(name, make, spoil)


def any_type(depth):
    kind = rng.randrange(12 if depth else 5)
    if kind < 5:
        leaves = [
            Type("bool", lambda: rng.random() < 0.5),
            Type("double", real),
            Type("std::string", text, can_be_empty=True),
        ]
        return (
            leaves[kind]
            if kind < 3
            else enum()
            if kind == 3
            else integer(rng.choice([8, 16, 32, 64]), rng.random() < 0.5)
        )
    if kind == 5:
        return record(depth - 1, rng.randint(1, 4))
    item, other = any_type(depth - 1), any_type(depth - 1)
    some = lambda: range(rng.randint(0, 3))
    if kind == 6 and not item.is_nullable:
        holder = rng.choice(["optional", "shared_ptr"])
        return Type(
            f"std::{holder}<{item.name}>", lambda: rng.choice([None, item.make()]), item.spoil, is_nullable=True
        )
    if kind == 7:
        make = lambda: {text(): item.make() for _ in some()}
        return Type(
            f"std::map<std::string, {item.name}>",
            make,
            inside(lambda value: {"k": value}, "k", item),
            can_be_empty=True,
        )
    if kind == 8:
        spoil = inside(lambda value: [item.make(), value], 1, other)
        return Type(f"std::pair<{item.name}, {other.name}>", lambda: [item.make(), other.make()], spoil)
    if kind == 9:
        make = lambda: rng.choice([{"index": 0, "value": item.make()}, {"value": other.make(), "index": 1}])
        return Type(
            f"std::variant<{item.name}, {other.name}>",
            make,
            inside(lambda value: {"index": 0, "value": value}, "value", item),
        )
    if kind == 10:
        make = lambda: [[key, item.make()] for key in some()]
        return Type(
            f"std::map<int, {item.name}>", make, inside(lambda value: [[1, value]], "0/1", item), can_be_empty=True
        )
    holder = rng.choice(["vector", "deque"])
    return Type(
        f"std::{holder}<{item.name}>",
        lambda: [item.make() for _ in some()],
        inside(lambda value: [value], 0, item),
        can_be_empty=True,
    )


root = record(3, 14)
if sys.argv[1] == "header":
    headers = ["cstdint", "deque", "map", "memory", "optional", "string", "variant", "vector"]
    print(
        "#pragma once",
        *(f"#include <{name}>" for name in headers),
        *declarations,
        f"using Subject = {root.name};",
        sep="\n",
    )
else:
    from agreement import Readers

    readers = Readers(root.name)
    for _ in range(40):
        readers.gives(root.make())
        readers.refuses(*root.spoil())
    readers.check_with_typescript(root.name)
