"""A function in a user's file, as `my_file.py:my_search`. Only the command line reads one.

The code is read once and carried along. So every run of a study has the same, and a cluster needs no shared disk.
"""

import ast
import hashlib
import inspect
import sys
import traceback
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from importlib.abc import MetaPathFinder, SourceLoader
from importlib.machinery import ModuleSpec
from importlib.util import module_from_spec, spec_from_loader
from pathlib import Path

from fmcsp.errors import InputError, did_you_mean, using
from fmcsp.solver.own.problem import Problem

MAIN = "fmcsp_own_algorithm"
"""The file's name as a module. Its own could be that of one already loaded, such as `random`."""


def names_a_file(text: str) -> bool:
    return ":" in text or text.endswith(".py")


@dataclass(frozen=True)
class Script:
    name: str
    """The file's name without its folder, a colon, and the function's."""
    digest: str
    """Of `sources`. A study's folder keeps this and never the code, so opening one can run nothing."""
    sources: Mapping[str, tuple[str, bytes]] = field(default_factory=dict, repr=False)
    """By module, the path and the code: of the file, and of what it imports from its folder."""

    @classmethod
    def read(cls, text: str) -> "Script":
        file, _, function = text.rpartition(":")
        if not (file.endswith(".py") and function.isidentifier()):
            raise InputError(f"'{text}' does not name a file and a function in it. Write it as my_file.py:my_search.")
        path, digest = Path(file).absolute(), hashlib.sha256()
        sources = _with_neighbours(path)
        for module, (_, code) in sorted(sources.items()):
            digest.update(b"\0".join([module.encode(), code.replace(b"\r\n", b"\n"), b""]))
        return cls(f"{path.name}:{function}", digest.hexdigest(), sources)

    @contextmanager
    def loaded(self) -> Iterator[Callable[[Problem], None]]:
        """The function, from modules made afresh so that no run sees what another left. It fails by InputError."""
        importer = _Importer(self.sources)
        sys.meta_path.insert(0, importer)
        try:
            function = self._function(importer)

            def search(problem: Problem) -> None:
                with self._blamed():
                    function(problem)

            search.__name__ = self.name
            yield search
        finally:
            sys.meta_path.remove(importer)
            for name in self.sources:
                if getattr(sys.modules.get(name), "__loader__", None) is importer:
                    del sys.modules[name]

    def _function(self, importer: "_Importer") -> Callable[[Problem], object]:
        (file, _, name), spec = self.name.rpartition(":"), importer.find_spec(MAIN)
        assert spec
        module = sys.modules[MAIN] = module_from_spec(spec)
        with self._blamed():
            importer.exec_module(module)
        functions = {key: value for key, value in vars(module).items() if callable(value)}
        if name not in functions:
            raise InputError(f"{file} has no function '{name}'.{did_you_mean(name, functions)}")
        try:
            with suppress(ValueError):  # Compiled functions may have no signature.
                inspect.signature(functions[name]).bind(None)
        except TypeError:
            raise InputError(f"{self.name} must take one argument. Write it as def {name}(problem).") from None
        return functions[name]

    @contextmanager
    def _blamed(self) -> Iterator[None]:
        """Words an error by the last line of the user's code that it passed through."""
        try:
            yield
        except (Exception, SystemExit) as error:
            paths = {path for path, _ in self.sources.values()}
            places = [(frame.f_code.co_filename, line) for frame, line in traceback.walk_tb(error.__traceback__)]
            what = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
            if isinstance(error, SyntaxError) and error.filename in paths:
                places, what = [(error.filename, error.lineno or 1)], f"{type(error).__name__}: {error.msg}"
            where = [f" in {Path(path).name}, line {line}" for path, line in places if path in paths]
            raise InputError(f"your algorithm {self.name} failed{''.join(where[-1:])}: {what}") from None


class _Importer(MetaPathFinder, SourceLoader):  # type: ignore[misc]
    def __init__(self, sources: Mapping[str, tuple[str, bytes]]) -> None:
        self._sources = sources

    def find_spec(self, fullname: str, *_: object) -> ModuleSpec | None:
        return spec_from_loader(fullname, self) if fullname in self._sources else None

    def get_filename(self, fullname: str) -> str:
        return self._sources[fullname][0]

    def get_data(self, path: str) -> bytes:
        return dict(self._sources.values())[path]


def _with_neighbours(path: Path) -> dict[str, tuple[str, bytes]]:
    sources: dict[str, tuple[str, bytes]] = {}
    waiting = {MAIN: path}
    while waiting:
        module, file = waiting.popitem()
        with using(file):
            sources[module] = str(file), file.read_bytes()
        # This package is no part of the user's algorithm, even where their file lies beside it.
        for name in _imported(sources[module][1]) - {"fmcsp", *sources}:
            waiting |= _modules(path.parent, name)
    return sources


def _imported(code: bytes) -> set[str]:
    """The top-level names. Code that cannot be parsed has none, and says why when it is run."""
    names = []
    with suppress(SyntaxError, ValueError):
        for node in ast.walk(ast.parse(code)):
            if isinstance(node, ast.Import):
                names += [alias.name for alias in node.names]
            elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
                names.append(node.module)
    return {name.partition(".")[0] for name in names}


def _modules(folder: Path, name: str) -> dict[str, Path]:
    """The module of that name in `folder`, or all those of the package."""
    is_package = (folder / name / "__init__.py").is_file()
    files = (folder / name).rglob("*.py") if is_package else folder.glob(f"{name}.py")
    return {".".join(file.relative_to(folder).with_suffix("").parts).removesuffix(".__init__"): file for file in files}
