"""Replace functions of other libraries for a while, wherever they have been imported."""

import importlib.util
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import MethodType, ModuleType
from typing import Any

Handler = Callable[..., Any]  # it gets the original function, and then that function's arguments


class Hook:
    """Stands in for a function or a method. PyOpenGL's have attributes and a truth value."""

    def __init__(self, original: Any, handler: Handler | None) -> None:
        self.original, self.handler = original, handler

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        if self.handler:
            return self.handler(self.original, *arguments, **keywords)
        return self.original(*arguments, **keywords)

    def __get__(self, instance: object, owner: type) -> Any:
        is_method = instance is not None and hasattr(self.original, "__get__")
        return MethodType(self, instance) if is_method else self

    def __getattr__(self, name: str) -> Any:
        return getattr(self.original, name)

    def __bool__(self) -> bool:
        return bool(self.original)


class Patcher(MetaPathFinder):
    """Calls a function for each watched module, now or as soon as it is imported."""

    def __init__(self, watched: Mapping[str, Callable[[ModuleType], None]]) -> None:
        self._watched, self._finding = watched, set[str]()
        self._hooks: dict[int, Hook] = {}  # by the id of the original
        self._methods: list[tuple[type, str, Hook]] = []
        self._more: list[dict[str, Any]] = []

    def install(self, caller: dict[str, Any]) -> None:
        """`caller` is a namespace to patch as well as the modules."""
        self._more = [caller]
        sys.meta_path.insert(0, self)
        for name in self._watched.keys() & sys.modules.keys():
            self._watched[name](sys.modules[name])
        self._swap(self._hooks)

    def remove(self) -> None:
        with suppress(ValueError):
            sys.meta_path.remove(self)
        self._swap({id(hook): hook.original for hook in self._hooks.values()})
        for owner, name, hook in self._methods:
            setattr(owner, name, hook.original)
        for hook in (*self._hooks.values(), *(hook for _, _, hook in self._methods)):
            hook.handler = None  # for a reference that the program has kept

    def add_function(self, function: object, handler: Handler) -> None:
        if not isinstance(function, Hook):
            self._hooks.setdefault(id(function), Hook(function, handler))

    def add_method(self, owner: type, name: str, handler: Handler) -> None:
        self._methods.append((owner, name, hook := Hook(getattr(owner, name), handler)))
        setattr(owner, name, hook)

    def _swap(self, replacements: Mapping[int, object]) -> None:
        for namespace in self._list_namespaces():
            for name, value in list(namespace.items()):
                if id(value) in replacements:
                    namespace[name] = replacements[id(value)]

    def _list_namespaces(self) -> Iterator[dict[str, Any]]:
        yield from self._more
        for name, module in list(sys.modules.items()):
            # PyOpenGL builds further functions from those in its inner modules.
            is_inner = name.startswith("OpenGL.") and name not in self._watched
            if isinstance(module, ModuleType) and not is_inner:
                yield object.__getattribute__(module, "__dict__")  # which loads no lazy module

    def find_spec(self, fullname: str, path: object, target: object = None) -> ModuleSpec | None:
        if fullname not in self._watched or fullname in self._finding:
            return None
        self._finding.add(fullname)
        try:
            spec = importlib.util.find_spec(fullname)
        finally:
            self._finding.remove(fullname)
        if spec and spec.loader:
            spec.loader = NotifyingLoader(spec.loader, self._patch_module)
        return spec

    def _patch_module(self, module: ModuleType) -> None:
        self._watched[module.__name__](module)
        self._swap(self._hooks)


class NotifyingLoader(Loader):
    def __init__(self, loader: Loader, notify: Callable[[ModuleType], None]) -> None:
        self._loader, self._notify = loader, notify

    def create_module(self, spec: ModuleSpec) -> ModuleType | None:
        return self._loader.create_module(spec)

    def exec_module(self, module: ModuleType) -> None:
        assert module.__spec__
        module.__loader__ = module.__spec__.loader = self._loader
        self._loader.exec_module(module)
        self._notify(module)
