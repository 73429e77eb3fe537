"""A hash of exactly the source that a function can reach.

From a top-level name, it follows the names that its definition mentions, through imports, across
evtlib and the user's own files. Comments, docstrings and layout do not count. An installed
package that a user's file imports counts by its version.
"""

import ast
import hashlib
import importlib.metadata
import importlib.util
import sys
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cache, lru_cache
from pathlib import Path

PACKAGE = Path(__file__).resolve().parents[1]
DEFINITIONS = (ast.FunctionDef, ast.AsyncFunctionDef, ast.ClassDef)
# With these, code can reach any name in its module.
DYNAMIC = {"globals", "eval", "exec", "vars", "__name__"}
Chain = tuple[str, ...]  # a dotted name, such as ("np", "log")


@dataclass(frozen=True)
class Fingerprint:
    digest: str
    files: dict[str, str]  # the hash of each file read, to notice an edit cheaply


@dataclass(eq=False)
class _Statement:
    text: str
    mentions: set[Chain]


@dataclass
class _Module:
    checksum: str
    definitions: dict[str, list[_Statement]] = field(default_factory=dict)
    # Each name that an import binds, with the import's level and the dotted name it stands for.
    imports: dict[str, list[tuple[int, Chain]]] = field(default_factory=dict)
    effects: list[_Statement] = field(default_factory=list)  # may change anything on import
    ordered: list[_Statement] = field(default_factory=list)


def checksum(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def fingerprint(roots: Iterable[tuple[str, str]]) -> Fingerprint:
    """Of the code reached from each (file, top-level name)."""
    walks = [_Walk(Path(file), name) for file, name in roots]
    files = {str(path): module.checksum for walk in walks for path, module in walk.modules.items()}
    return Fingerprint(checksum("\0".join(walk.text() for walk in walks).encode()), files)


def source_of(module: str) -> str:
    """The file of one of evtlib's modules, found without importing it."""
    return str(PACKAGE.parent.joinpath(*module.split(".")).with_suffix(".py"))


class _Walk:
    def __init__(self, file: Path, name: str) -> None:
        self.folder = file.parent
        self.modules: dict[Path, _Module] = {}
        self.reached: set[_Statement] = set()
        self.links: set[str] = set()
        self.seen: set[tuple[Path, Chain]] = set()
        self.pending: list[tuple[Path, Chain]] = [(file, (name,))]
        while self.pending:
            step = self.pending.pop()
            if step not in self.seen:
                self.seen.add(step)
                self._visit(*step)

    def text(self) -> str:
        parts = [
            "\n".join([path.name, *(s.text for s in module.ordered if s in self.reached)])
            for path, module in self.modules.items()
        ]
        return "\n".join(sorted([*parts, *self.links]))

    def _visit(self, path: Path, chain: Chain) -> None:
        if path not in self.modules:
            self.modules[path] = _parse(path.read_bytes(), path.is_relative_to(PACKAGE))
            self._reach(path, self.modules[path].effects)
        module = self.modules[path]
        if not chain or (chain[0] in DYNAMIC and not path.is_relative_to(PACKAGE)):
            self.pending += [(path, (name,)) for name in (*module.definitions, *module.imports)]
            return
        name, rest = chain[0], chain[1:]
        self._reach(path, module.definitions.get(name, []))
        for level, dotted in module.imports.get(name, []):
            self.links.add(f"{path.name}: {name} = {'.' * level}{'.'.join(dotted)}")
            self._follow(path, level, (*dotted, *rest))
        for level, dotted in module.imports.get("*", []):
            self.links.add(f"{path.name}: * = {'.'.join(dotted)}")
            self._follow(path, level, (*dotted, *chain))

    def _reach(self, path: Path, statements: list[_Statement]) -> None:
        for statement in statements:
            self.reached.add(statement)
            self.pending += [(path, chain) for chain in statement.mentions]

    def _follow(self, importer: Path, level: int, chain: Chain) -> None:
        if level:
            folder = importer.parents[level - 1]
        elif chain[0] == PACKAGE.name:
            folder = PACKAGE.parent
        elif importer.is_relative_to(PACKAGE):
            return
        elif found := self._folder_holding(importer, chain[0]):
            folder = found
        else:
            self.links.add(f"{chain[0]} {_version(chain[0])}")
            return
        while chain and (folder / chain[0]).is_dir() and not (folder / f"{chain[0]}.py").is_file():
            folder, chain = folder / chain[0], chain[1:]
        if chain and (folder / f"{chain[0]}.py").is_file():
            self.pending.append((folder / f"{chain[0]}.py", chain[1:]))
        elif (folder / "__init__.py").is_file():
            self.pending.append((folder / "__init__.py", chain))

    def _folder_holding(self, importer: Path, name: str) -> Path | None:
        """Where a module lies, unless it is part of Python or of an installed package."""
        for folder in (self.folder, importer.parent):
            if (folder / f"{name}.py").is_file() or any((folder / name).glob("*.py")):
                return folder
        if name in sys.stdlib_module_names or not name.isidentifier():
            return None
        # The user's file has run by now, so this also sees folders that it added to the path.
        spec = importlib.util.find_spec(name)
        if not (spec and spec.origin) or {"site-packages", "dist-packages"} & set(
            Path(spec.origin).parts
        ):
            return None
        return Path(spec.origin).resolve().parents[1 if spec.submodule_search_locations else 0]


@cache
def _version(package: str) -> str:
    try:
        return importlib.metadata.version(package)
    except importlib.metadata.PackageNotFoundError:
        return ""


@lru_cache(maxsize=512)
def _parse(source: bytes, is_evtlib: bool) -> _Module:
    tree, module = ast.parse(source), _Module(checksum(source))
    for node in ast.walk(tree):
        if isinstance(node, (ast.Module, *DEFINITIONS)) and ast.get_docstring(node) is not None:
            node.body = node.body[1:]
        for name, level, dotted in _bindings(node):
            module.imports.setdefault(name, []).append((level, dotted))
    for node in tree.body:
        if isinstance(node, ast.Import | ast.ImportFrom) or _is_main_guard(node):
            continue
        statement = _Statement(ast.unparse(node), set(_mentions(node)))
        module.ordered.append(statement)
        names = _defined_names(node)
        for name in names:
            module.definitions.setdefault(name, []).append(statement)
        # A user's decorator may put a function in a table, where it is reached without its name.
        if not names or (not is_evtlib and getattr(node, "decorator_list", None)):
            module.effects.append(statement)
    return module


def _bindings(node: ast.AST) -> Iterator[tuple[str, int, Chain]]:
    if isinstance(node, ast.Import):
        for alias in node.names:
            dotted = tuple(alias.name.split("."))
            yield (alias.asname, 0, dotted) if alias.asname else (dotted[0], 0, dotted[:1])
    elif isinstance(node, ast.ImportFrom):
        base = tuple(node.module.split(".")) if node.module else ()
        for alias in node.names:
            dotted = base if alias.name == "*" else (*base, alias.name)
            yield alias.asname or alias.name, node.level, dotted


def _is_main_guard(node: ast.stmt) -> bool:
    is_plain_if = isinstance(node, ast.If) and not node.orelse
    return is_plain_if and ast.unparse(node).startswith("if __name__ == '__main__':")


def _defined_names(node: ast.stmt) -> list[str]:
    if isinstance(node, DEFINITIONS):
        return [node.name]
    if isinstance(node, ast.AnnAssign):
        targets = [node.target]
    elif isinstance(node, ast.Assign):
        targets = [t for target in node.targets for t in getattr(target, "elts", [target])]
    else:
        return []
    names = [target.id for target in targets if isinstance(target, ast.Name)]
    return names if len(names) == len(targets) else []


def _mentions(node: ast.AST) -> Iterator[Chain]:
    attributes: list[str] = []
    while isinstance(node, ast.Attribute):
        attributes.insert(0, node.attr)
        node = node.value
    if isinstance(node, ast.Name):
        yield (node.id, *attributes)
    for child in ast.iter_child_nodes(node):
        yield from _mentions(child)
