"""`python -m fanfold`, for when the command is not on the path."""

from fanfold.harness.cli import start

if __name__ == "__main__":
    start()
