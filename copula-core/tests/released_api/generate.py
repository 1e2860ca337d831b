"""Writes the client of a release: ``python copula-core/tests/released_api/generate.py COMMIT``.

Run it once for each release, and add the new module to ``main.rs``. It reads rustdoc's JSON in
format 57 (Rust 1.95), which is unstable; the client itself needs only a stable compiler.
"""

import json
import os
import subprocess
import sys
import tempfile
from collections import Counter, defaultdict
from pathlib import Path

from syntax import IMPORTS, Syntax, angled, tagged, tupled

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[2]
HEADER = """\
//! Every public item of commit {}. Written by `generate.py`: never edit it to make a change pass.

#![allow(dead_code, deprecated, non_snake_case, unused_imports, unused_variables, clippy::all)]
#![allow(mismatched_lifetime_syntaxes)]

"""
#: Rustdoc lists these traits, but stable Rust cannot name them.
UNSTABLE = {"Freeze", "StructuralPartialEq", "UnsafeUnpin"}


def document(commit):
    """Rustdoc's description of the crate at a commit."""
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", commit], cwd=ROOT)
        subprocess.run(["tar", "-x"], input=archive, cwd=folder, check=True)
        command = (
            "cargo rustdoc --locked -p cotail --lib -- -Z unstable-options --output-format json"
        )
        settings = {"RUSTC_BOOTSTRAP": "1", "CARGO_TARGET_DIR": str(ROOT / "target")}
        subprocess.run(command.split(), cwd=folder, env=os.environ | settings, check=True)
    return json.loads((ROOT / "target" / "doc" / "cotail.json").read_text(encoding="utf-8"))


class Client:
    """The client's source: one line for each promise, which compiles only while it is kept."""

    def __init__(self, crate):
        self.crate, self.lines, self.labels = crate, [], Counter()
        self.names = defaultdict(list)
        self.find_paths(crate["root"], "")
        self.syntax = Syntax(crate, self.names)
        for key, paths in sorted(self.names.items(), key=lambda entry: entry[1]):
            self.pin_item(self.item(key), paths)
        self.pin_impls()

    def item(self, key):
        """The item with an id."""
        return self.crate["index"][str(key)]

    def find_paths(self, module, prefix):
        """Record every public path under a module."""
        for item in map(self.item, self.item(module)["inner"]["module"]["items"]):
            kind, inner = tagged(item["inner"])
            if kind == "module":
                self.find_paths(item["id"], f"{prefix}{item['name']}::")
            elif kind == "extern_crate" or (
                kind == "use" and str(inner["id"]) not in self.crate["index"]
            ):
                self.lines.append(f"use cotail::{prefix}{item['name'] or inner['name']} as _;")
            elif kind == "use":
                self.names[inner["id"]].append(prefix + inner["name"])
            else:
                self.names[item["id"]].append(prefix + item["name"])

    def emit(self, label, generics, arguments, returns, body, const=False):
        """Add a function, under a name that tells the reader of an error what it pins."""
        self.labels[label] += 1
        name = label + (f"_{self.labels[label]}" if self.labels[label] > 1 else "")
        parameters, predicates = generics
        parameters = sorted(parameters, key=lambda parameter: not parameter.startswith("'"))
        where = f" where {', '.join(predicates)}" if predicates else ""
        head = f"{'const ' * const}fn {name}{angled(parameters)}({', '.join(arguments)})"
        self.lines.append(f"{head}{returns}{where} {{ {body} }}")

    def pin_item(self, item, paths):
        """Pin an item of a module, and that each of its paths leads to it."""
        kind, inner = tagged(item["inner"])
        if kind in ("function", "constant"):
            for path in paths:
                self.pin_value(
                    item, path, "cotail_" + path.replace("::", "_"), self.syntax, ([], [])
                )
            return
        label, generics = item["name"], self.syntax.generics(inner["generics"])
        arguments = angled([parameter["name"] for parameter in inner["generics"]["params"]])
        name, *others = (path + arguments for path in paths)
        if kind == "trait":
            return self.pin_trait(inner, label, name, others)
        if kind == "type_alias":
            others.append(self.syntax.type(inner["type"]))
        for other in others:
            self.emit(f"{label}_is", generics, [f"x: {name}"], f" -> {other}", "x")
        for parameter in inner["generics"]["params"]:
            if default := parameter["kind"].get("type", {}).get("default"):
                full = f" -> {paths[0]}<{self.syntax.type(default)}>"
                self.emit(f"{label}_default", ([], []), [f"x: {paths[0]}"], full, "x")
        if kind == "struct":
            self.pin_fields(item, label, generics, name, paths[0])
        elif kind == "enum":
            self.pin_enum(item, generics, name, paths[0])

    def pin_value(self, item, path, label, syntax, outer):
        """Pin the type of a constant, or the signature of a function or method."""
        kind, inner = tagged(item["inner"])
        if kind != "function":
            return self.emit(label, outer, [], syntax.returns(inner["type"]), path, const=True)
        parameters, predicates = syntax.generics(inner["generics"])
        inputs, output = inner["sig"]["inputs"], inner["sig"]["output"]
        names = ["x" if name == "self" else name + "_" * (name == "x") for name, _ in inputs]
        types, returns = [syntax.type(value) for _, value in inputs], syntax.returns(output)
        # Outside an impl, a result that borrows from `self` has to say so.
        if inputs and inputs[0][0] == "self" and types[0].startswith("&"):
            borrowing = Syntax(self.crate, self.names, syntax.owner, "'s")
            if borrowing.returns(output) != returns:
                types[0], returns = borrowing.type(inputs[0][1]), borrowing.returns(output)
                parameters.append("'s")
        const = inner["header"]["is_const"]
        if const or parameters or predicates or any("impl " in text for text in [*types, returns]):
            arguments = [f"{name}: {text}" for name, text in zip(names, types, strict=True)]
            generics = outer[0] + parameters, outer[1] + predicates
            self.emit(label, generics, arguments, returns, f"{path}({', '.join(names)})", const)
        else:
            # A pointer is stricter than a call, which would coerce the arguments and the result.
            self.emit(label, outer, [], f" -> fn({', '.join(types)}){returns}", path)

    def pin_fields(self, item, label, generics, name, path):
        """Pin the fields of a struct or variant, and that it can be built, if it could."""
        shape, inner = tagged(tagged(item["inner"])[1]["kind"])
        keys = inner if shape == "tuple" else inner["fields"] if inner else []
        fields = [self.item(key) for key in keys if key is not None]
        names = [("_" if shape == "tuple" else "") + field["name"] for field in fields]
        types = [self.syntax.type(field["inner"]["struct_field"]) for field in fields]
        private = None in keys or (isinstance(inner, dict) and inner["has_stripped_fields"])
        if private and not fields:
            return
        if private or "non_exhaustive" in item["attrs"]:
            parts = [
                f"{f['name']}: {n}" if shape == "tuple" else n
                for f, n in zip(fields, names, strict=True)
            ]
            pattern = f"{path} {{ {', '.join([*parts, '..'])} }}"
            rest = ", _ => panic!()" * ("variant" in item["inner"])
            body = f"match x {{ {pattern} => {tupled(names)}{rest} }}"
            self.emit(f"{label}_fields", generics, [f"x: {name}"], f" -> {tupled(types)}", body)
        else:
            listed = ", ".join(names)
            body = path + (
                f"({listed})" if shape == "tuple" else f" {{ {listed} }}" if inner else ""
            )
            arguments = [f"{field}: {text}" for field, text in zip(names, types, strict=True)]
            self.emit(f"{label}_literal", generics, arguments, f" -> {name}", body)

    def pin_enum(self, item, generics, name, path):
        """Pin each variant, and that an exhaustive enum gains none."""
        variants = [self.item(key) for key in item["inner"]["enum"]["variants"]]
        for variant in variants:
            label = f"{item['name']}_{variant['name']}"
            self.pin_fields(variant, label, generics, name, f"{path}::{variant['name']}")
        if "non_exhaustive" not in item["attrs"]:
            arms = " | ".join(f"{path}::{variant['name']} {{ .. }}" for variant in variants)
            body = f"match x {{ {arms} => () }}"
            self.emit(f"{item['name']}_exhaustive", generics, [f"x: {name}"], "", body)

    def pin_trait(self, inner, label, name, others):
        """Pin the methods, the supertraits, `dyn`, and an impl with only the required methods."""
        generics = [f"S: {name} + ?Sized"], []
        syntax, required = Syntax(self.crate, self.names, "S"), []
        for method in map(self.item, inner["items"]):
            path = f"<S as {name}>::{method['name']}"
            self.pin_value(method, path, f"{label}_{method['name']}", syntax, generics)
            if not method["inner"]["function"]["has_body"]:
                required.append(self.required(method))
        for bounds in filter(None, [syntax.bounds(inner["bounds"]), *others]):
            self.emit(f"{label}_is", ([], []), [f"x: impl {name}"], f" -> impl {bounds}", "x")
        if inner["is_dyn_compatible"]:
            self.emit(f"{label}_dyn", ([], []), [f"x: &dyn {name}"], "", "")
        own = f"Own{label}"
        self.lines += [
            f"#[derive(Debug)] struct {own};",
            f"impl {name} for {own} {{",
            *required,
            "}",
        ]

    def required(self, method):
        """A method in an impl of its trait."""
        syntax, signature = (
            Syntax(self.crate, self.names, "Self"),
            method["inner"]["function"]["sig"],
        )
        inputs = ", ".join(f"{name}: {syntax.type(value)}" for name, value in signature["inputs"])
        return (
            f"    fn {method['name']}({inputs}){syntax.returns(signature['output'])} {{ panic!() }}"
        )

    def pin_impls(self):
        """Pin the methods of each type, and the traits that it implements."""
        start, traits = len(self.lines), defaultdict(list)
        any_lifetime = Syntax(self.crate, self.names, elided="'any")
        impls = [
            item["inner"]["impl"]
            for item in self.crate["index"].values()
            if "impl" in item["inner"]
        ]
        impls = [impl for impl in impls if not impl["blanket_impl"] and not impl["is_negative"]]
        for impl in sorted(
            impls, key=lambda impl: json.dumps([impl["for"], impl["trait"], impl["items"]])
        ):
            owner, generics = self.syntax.type(impl["for"]), self.syntax.generics(impl["generics"])
            label = owner.split("<")[0].split("::")[-1].strip("&")
            members = [self.item(key) for key in impl["items"]]
            if impl["trait"] is None:
                syntax = Syntax(self.crate, self.names, owner)
                for member in members:
                    path = f"<{owner}>::{member['name']}"
                    self.pin_value(member, path, f"{label}_{member['name']}", syntax, generics)
            elif (bound := any_lifetime.path(impl["trait"])) not in UNSTABLE:
                associated = [
                    f"{member['name']} = {self.syntax.type(inner['type'])}"
                    for member in members
                    if (inner := member["inner"].get("assoc_type"))
                ]
                bound = f"for<'any> {bound}" if "'any" in bound else bound
                key = label, owner, *map(tuple, generics)
                traits[key].append(bound + angled(associated))
        for (label, owner, *generics), bounds in traits.items():
            returns = f" -> impl {' + '.join(sorted(bounds))}"
            self.emit(f"{label}_traits", generics, [f"x: {owner}"], returns, "x")
        self.lines[start:] = sorted(self.lines[start:])


if __name__ == "__main__":
    (commit,) = sys.argv[1:]
    source = HEADER.format(commit) + IMPORTS + "\n".join(Client(document(commit)).lines) + "\n"
    (HERE / f"release_{commit}.rs").write_text(source, encoding="utf-8")
