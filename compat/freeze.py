#!/usr/bin/env python3
"""Writes Rust that compiles only while every public item of this checkout is there.

Run `freeze.py third` when the third release is made, and at no other time. It writes to
frozen/third/api/ the lines that no earlier release has. It reads rustdoc's JSON, once without cargo
features and once with all, and spells each item as a line that uses it as a program may:

    a function       fn check(a0: &str) -> Id { stepmap::parse(a0) }
    a struct         fn check(Part { id: f0 }: Part) { let _: String = f0; }
    an enum          fn check(it: Hand) { match it { Hand::Left => {} Hand::Right => {} } }
    a trait's impl   fn check(it: Part) -> impl Clone + Send { it }
"""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).resolve().parent
CRATES = """stepmap_schema stepmap_codegen stepmap stepmap_derive stepmap_ap214 stepmap_ap242 stepmap_cad
    stepmap_compat""".split()
# Of stepmap-compat, only the names that the generator gives to the frozen tables are of interest.
SKIPPED_MODULES = {"stepmap_compat::stored"}
HIDDEN_BUT_STABLE = {"stepmap::rt", "stepmap::rt::object_methods"}
UNSTABLE_TRAITS = {"Freeze", "UnsafeUnpin", "StructuralPartialEq", "TrivialClone"}
WITH_FEATURES = '#[cfg(feature = "everything")] '
LINES_IN_A_FILE = 450
PRELUDE = set("""Option Result String Vec Box Clone Copy Default PartialEq Eq PartialOrd Ord Send Sync Unpin Sized
    From Into AsRef Iterator IntoIterator ExactSizeIterator FromIterator Fn FnMut FnOnce""".split())


class Private(Exception):
    """The item mentions a type or trait that programs cannot name."""


def kind_of(tagged):
    """The tag and content of one of rustdoc's enums."""
    return (tagged, None) if isinstance(tagged, str) else next(iter(tagged.items()))


def is_hidden(item):
    return any("doc(hidden)" in str(attribute) for attribute in item["attrs"])


def angled(parts):
    return f"<{', '.join(parts)}>" if parts else ""


class Speller:
    """Spells types as Rust. `this` stands for `Self`, and `elided` for a lifetime that is left out."""

    def __init__(self, crate, this=None, elided=None):
        self.crate, self.this, self.elided = crate, this, elided

    def lifetime(self, name):
        return self.elided or name if name in (None, "'_") else name

    def path(self, path, constraints=()):
        name = self.crate.path_of(path["id"])
        kind, args = kind_of(path["args"]) if path.get("args") else (None, None)
        if kind == "parenthesized":
            inner = Speller(self.crate, self.this)
            return name + inner.signature(args["inputs"], args["output"])
        parts = []
        for tag, value in map(kind_of, args["args"] if args else []):
            parts.append(self.lifetime(value) if tag == "lifetime" else self.type(value) if tag == "type" else value["expr"])
        for constraint in args["constraints"] if args else []:
            parts.append(f"{constraint['name']} = {self.type(constraint['binding']['equality']['type'])}")
        return name + angled(parts + list(constraints))

    def signature(self, inputs, output):
        return f"({', '.join(map(self.type, inputs))})" + (f" -> {self.type(output)}" if output else "")

    def binder(self, params):
        return f"for{angled([param['name'] for param in params])} " if params else ""

    def bounds(self, bounds):
        parts = []
        for tag, bound in map(kind_of, bounds):
            if tag == "trait_bound":
                maybe = "?" if bound["modifier"] == "maybe" else ""
                parts.append(self.binder(bound["generic_params"]) + maybe + self.path(bound["trait"]))
            else:
                parts.append(bound if tag == "outlives" else f"use<{', '.join(self.lifetime(kind_of(it)[1]) for it in bound)}>")
        return " + ".join(parts)

    def type(self, tagged):
        tag, it = kind_of(tagged)
        match tag:
            case "resolved_path":
                return self.path(it)
            case "generic":
                return self.this if it == "Self" else it
            case "primitive":
                return "!" if it == "never" else it
            case "tuple":
                return f"({', '.join(map(self.type, it))}{',' if len(it) == 1 else ''})"
            case "slice":
                return f"[{self.type(it)}]"
            case "array":
                return f"[{self.type(it['type'])}; {it['len']}]"
            case "impl_trait":
                return f"impl {self.bounds(it)}"
            case "borrowed_ref":
                lifetime, inner = self.lifetime(it["lifetime"]), self.type(it["type"])
                inner = f"({inner})" if inner.startswith(("dyn ", "impl ")) else inner
                return f"&{lifetime + ' ' if lifetime else ''}{'mut ' if it['is_mutable'] else ''}{inner}"
            case "dyn_trait":
                traits = [self.binder(one["generic_params"]) + self.path(one["trait"]) for one in it["traits"]]
                return "dyn " + " + ".join(traits + ([it["lifetime"]] if it["lifetime"] else []))
            case "function_pointer":
                inputs = [ty for _, ty in it["sig"]["inputs"]]
                inner = Speller(self.crate, self.this)
                return f"{self.binder(it['generic_params'])}fn{inner.signature(inputs, it['sig']['output'])}"
            case "qualified_path":
                return f"<{self.type(it['self_type'])} as {self.path(it['trait'])}>::{it['name']}"
        raise NotImplementedError(f"a type of the kind {tag}")

    def generics(self, *all_generics, lifetimes=(), extra=()):
        """The parameters in angle brackets, and the where clause."""
        lifetimes, others, clauses = list(lifetimes), list(extra), []
        for generics in all_generics:
            for param in generics["params"]:
                name, (tag, it) = param["name"], kind_of(param["kind"])
                if tag == "lifetime":
                    lifetimes += [name] * (name != "'_")
                    clauses += [f"{name}: {other}" for other in it["outlives"]]
                elif tag == "const":
                    others.append(f"const {name}: {self.type(it['type'])}")
                elif not it["is_synthetic"]:
                    others.append(f"{name}: {self.bounds(it['bounds'])}" if it["bounds"] else name)
            for _, it in map(kind_of, generics["where_predicates"]):
                clauses.append(f"{self.binder(it['generic_params'])}{self.type(it['type'])}: {self.bounds(it['bounds'])}")
        return angled(lifetimes + others), f" where {', '.join(clauses)}" if clauses else ""


def named_parameters(generics, with_lifetimes):
    kinds = [(param["name"], *kind_of(param["kind"])) for param in generics["params"]]
    return [name for name, tag, it in kinds if (with_lifetimes if tag == "lifetime" else not it.get("is_synthetic"))]


def escaped(name):
    return f"r#{name}" if name in {"type", "ref", "use", "match", "move", "in", "as", "box", "gen"} else name


class Crate:
    """The public items of one crate. `public` maps where an item is defined to where programs find it."""

    def __init__(self, file, public):
        self.json, self.public, self.name = json.loads(file.read_text()), public, file.stem
        self.exports = []
        self.export(self.item(self.json["root"]), self.name)

    def item(self, id):
        return self.json["index"].get(str(id))

    def definition(self, id):
        return tuple(self.json["paths"].get(str(id), {"path": [self.name, id]})["path"])

    def export(self, module, prefix):
        for item in map(self.item, module["inner"]["module"]["items"]):
            tag, inner = kind_of(item["inner"])
            name, id = (inner["name"], inner["id"]) if tag == "use" else (item["name"], item["id"])
            path, target = f"{prefix}::{name}", self.item(id)
            hidden = is_hidden(item) or target is not None and is_hidden(target)
            if hidden and path not in HIDDEN_BUT_STABLE or path in SKIPPED_MODULES or tag == "impl":
                continue
            if tag == "use" and inner["is_glob"]:
                raise NotImplementedError(f"the glob import in {prefix}")
            # `rt::prelude` only repeats what programs find elsewhere.
            if prefix != "stepmap::rt::prelude":
                self.public.setdefault(self.definition(id), path)
            self.exports.append((path, target))
            if target and "module" in target["inner"]:
                self.export(target, path)

    def path_of(self, id):
        definition = self.definition(id)
        crate, name = definition[0], definition[-1]
        if crate in ("core", "alloc", "std"):
            is_in_prelude = name in PRELUDE and definition[1] not in ("fmt", "io")
            return name if is_in_prelude else f"std::{definition[1]}::{name}"
        if crate.startswith("serde"):
            return f"{crate.removesuffix('_core')}::{definition[1]}::{name}"
        path = self.public.get(definition)
        # Which traits of `rt` generated types implement is the private part of generated code.
        if path is None or path.startswith("stepmap::rt::") and self.name != "stepmap":
            raise Private(definition)
        return path

    def function(self, item, callee, this=None, outer=(), extra=()):
        function = item["inner"]["function"]
        inputs, output = function["sig"]["inputs"], function["sig"]["output"]
        plain = Speller(self, this)
        types = [plain.type(ty) for _, ty in inputs]
        # Without `self`, elision no longer says which argument the result borrows from.
        lifetimes = ["'this"] * (bool(inputs) and inputs[0][0] == "self" and types[0].startswith("&") and types[0][1] != "'")
        if lifetimes:
            types[0] = "&'this " + types[0][1:]
        result = f" -> {Speller(self, this, *lifetimes).type(output)}" if output else ""
        params, clause = plain.generics(*outer, function["generics"], lifetimes=lifetimes, extra=extra)
        stated = angled(named_parameters(function["generics"], False))
        names = [f"a{index}" for index in range(len(types))]
        arguments = ", ".join(f"{name}: {ty}" for name, ty in zip(names, types))
        call = f"{callee}{'::' + stated if stated else ''}({', '.join(names)})"
        return f"{'const ' * function['header']['is_const']}fn check{params}({arguments}){result}{clause} {{ {call} }}"

    def pattern(self, path, item, kind):
        """A pattern that lacks `..` where programs may, and the statements that pin its fields' types."""
        tag, it = kind_of(kind)
        if it is None and "non_exhaustive" not in item["attrs"]:
            return path, ""
        ids = it if tag == "tuple" else it["fields"] if it else []
        fields = [field for field in map(self.item, ids) if field and not is_hidden(field)]
        is_open = "non_exhaustive" in item["attrs"] or len(fields) < len(ids) or tag != "tuple" and it["has_stripped_fields"]
        names = [f"f{index}" for index in range(len(fields))]
        pins = "".join(f"let _: {Speller(self).type(f['inner']['struct_field'])} = {name}; " for f, name in zip(fields, names))
        if tag == "tuple" and not is_open:
            return f"{path}({', '.join(names)})", pins
        members = [f"{escaped(field['name'])}: {name}" for field, name in zip(fields, names)] + [".."] * is_open
        return f"{path} {{ {', '.join(members)} }}", pins

    def declaration(self, path, item):
        tag, it = kind_of(item["inner"])
        if tag in ("struct", "enum", "type_alias", "trait"):
            params, clause = Speller(self).generics(it["generics"])
            full = path + angled(named_parameters(it["generics"], True))
        if tag == "struct":
            pattern, pins = self.pattern(path, item, it["kind"])
            if pins or not pattern.endswith("{ .. }"):
                yield f"fn check{params}({pattern}: {full}){clause} {{ {pins}}}"
        elif tag == "enum":
            variants = [variant for variant in map(self.item, it["variants"]) if not is_hidden(variant)]
            arms = [self.pattern(f"{path}::{one['name']}", one, one["inner"]["variant"]["kind"]) for one in variants]
            arms += [("_", "")] * ("non_exhaustive" in item["attrs"] or len(variants) < len(it["variants"]))
            body = "".join(f"{pattern} => {{ {pins}}} " for pattern, pins in arms)
            yield f"fn check{params}(it: {full}){clause} {{ match it {{ {body}}} }}"
        elif tag == "type_alias":
            yield f"fn check{params}(it: {full}) -> {Speller(self).type(it['type'])} {{ it }}"
        elif tag in ("constant", "static"):
            yield f"{'const ' * (tag == 'constant')}fn check() {{ let _: &{Speller(self).type(it['type'])} = &{path}; }}"
        elif tag == "function":
            yield self.function(item, path)
        elif tag == "trait":
            for member in (member for member in map(self.item, it["items"]) if not is_hidden(member)):
                callee = f"<This as {full}>::{member['name']}"
                if "function" in member["inner"]:
                    yield self.function(member, callee, "This", [it["generics"]], [f"This: {full}"])
                elif "assoc_type" in member["inner"]:
                    yield f"fn check<This: {full}>(_: {callee}) {{}}"
                else:
                    ty = Speller(self, "This", "'static").type(member["inner"]["assoc_const"]["type"])
                    yield f"const fn check<This: {full}>() -> {ty} {{ {callee} }}"

    def methods(self, impl):
        this = Speller(self, elided="'any").type(impl["for"])
        any = {"params": [{"name": "'any", "kind": {"lifetime": {"outlives": []}}}] * ("'any" in this), "where_predicates": []}
        for member in (member for member in map(self.item, impl["items"]) if not is_hidden(member)):
            callee = f"<{this}>::{escaped(member['name'])}"
            if "function" in member["inner"]:
                yield self.function(member, callee, this, [any, impl["generics"]])
            else:
                yield f"const fn check() -> {Speller(self, this, chr(39) + 'static').type(member['inner']['assoc_const']['type'])} {{ {callee} }}"

    def implemented(self, impl):
        """The head of a function that gives the type as `impl Trait`, and the trait."""
        this = Speller(self, elided="'any").type(impl["for"])
        speller = Speller(self, this, "'any")
        members = [member for member in map(self.item, impl["items"]) if member and "assoc_type" in member["inner"]]
        bound = speller.path(impl["trait"], [f"{it['name']} = {speller.type(it['inner']['assoc_type']['type'])}" for it in members])
        params, clause = speller.generics(impl["generics"], lifetimes=["'any"] * ("'any" in this + bound))
        # Traits of serde come with a feature, so they get a line of their own.
        return (params, this, clause, bound.startswith("serde")), bound

    def lines(self):
        checks, traits = set(), {}
        for path, item in self.exports:
            if item and item["crate_id"] == 0 and self.public.get(self.definition(item["id"]), path) == path:
                checks.update(self.declaration(path, item))
        for item in self.json["index"].values():
            impl = item["inner"].get("impl")
            if not impl or item["crate_id"] != 0 or impl["blanket_impl"] or impl["is_negative"] or is_hidden(item):
                continue
            try:
                this = Speller(self).type(impl["for"])
                if impl["trait"] and self.definition(impl["trait"]["id"])[-1] not in UNSTABLE_TRAITS:
                    if not (impl["is_synthetic"] and this.startswith("stepmap::rt::")):
                        head, bound = self.implemented(impl)
                        traits.setdefault(head, []).append(bound)
            except Private:
                continue
            checks.update([] if impl["trait"] else self.methods(impl))
        for (params, this, clause, _), bounds in traits.items():
            checks.add(f"fn check{params}(it: {this}) -> impl {' + '.join(sorted(bounds))}{clause} {{ it }}")
        named = set(re.findall(r"\w+(?:::\w+)+", " ".join(checks)))
        checks.update(f"use {path};" for path, _ in self.exports if path not in named)
        return {f"const _: () = {{ {check} }};" for check in checks}


def documented(*options):
    """The lines of each crate, as built with these options of cargo."""
    flags = "-Z unstable-options --output-format json --document-hidden-items"
    packages = [f"--package={name.replace('_', '-')}" for name in CRATES]
    # A folder of its own: RUSTC_BOOTSTRAP makes cargo build the dependencies anew.
    target = HERE.parent / "target" / "freeze"
    environment = os.environ | {"RUSTC_BOOTSTRAP": "1", "RUSTDOCFLAGS": flags, "CARGO_TARGET_DIR": str(target)}
    subprocess.run(["cargo", "doc", "--no-deps", *packages, *options], cwd=HERE, env=environment, check=True)
    return lines_of(target / "doc")


def lines_of(folder):
    public = {}
    return {name: Crate(folder / f"{name}.json", public).lines() for name in CRATES}


def write(release, plain, full):
    folder = HERE / "frozen" / release / "api"
    earlier = [file for file in HERE.glob("frozen/**/api/*.rs") if file.parent != folder]
    held = {line for file in earlier for line in file.read_text().splitlines()}
    header = "// @generated by compat/freeze.py at a release. If a line does not compile, mend the crate, not the line."
    folder.mkdir(parents=True, exist_ok=True)
    for name in CRATES:
        lines = sorted(plain[name]) + [WITH_FEATURES + line for line in sorted(full[name] - plain[name])]
        lines = [line for line in lines if line not in held]
        for number, start in enumerate(range(0, len(lines), LINES_IN_A_FILE), 1):
            file = folder / f"{name}{f'_{number}' * (number > 1)}.rs"
            file.write_text("\n".join([header, *lines[start : start + LINES_IN_A_FILE]]) + "\n")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit("usage: freeze.py RELEASE")
    write(sys.argv[1], documented(), documented("--all-features"))
