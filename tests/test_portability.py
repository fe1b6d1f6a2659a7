import ast
from pathlib import Path

ROOT = Path(__file__).parents[1]
POSIX_ONLY = {"fcntl", "termios", "tty", "pty", "pwd", "grp", "resource", "posix", "curses"}


def unguarded_imports(node):
    """Modules imported outside any `if` or function that looks at `sys.platform`."""
    if isinstance(node, ast.If | ast.FunctionDef) and "sys.platform" in ast.unparse(node):
        return
    if isinstance(node, ast.Import):
        yield from (alias.name for alias in node.names)
    elif isinstance(node, ast.ImportFrom):
        yield node.module
    for child in ast.iter_child_nodes(node):
        yield from unguarded_imports(child)


def test_nothing_posix_only_is_imported_on_windows():
    offenders = [
        path.name
        for package in ("ramantui", "firmware_sim")
        for path in (ROOT / package).rglob("*.py")
        if POSIX_ONLY & set(unguarded_imports(ast.parse(path.read_text("utf-8"))))
    ]
    assert offenders == []
