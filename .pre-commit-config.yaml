# The hooks are steps of CI, so the linters and their versions are declared only in pyproject.toml.
repos:
  - repo: local
    hooks:
      - id: style
        name: ruff, mypy, import-linter, clang-format
        entry: scripts/check style
        language: system
        pass_filenames: false
        files: \.(py|pyi|cpp|hpp|toml|md)$|^\.(importlinter|clang-format)$
        stages: [pre-commit]
      - id: tidy
        name: clang-tidy
        entry: scripts/check tidy
        language: system
        pass_filenames: false
        files: ^cpp/|^\.clang-tidy$
        stages: [pre-push]
default_install_hook_types: [pre-commit, pre-push]
