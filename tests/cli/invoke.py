"""Calls one command with its errors left uncaught, so that a test can match their messages."""

import typer
from typer.testing import CliRunner


def invoke(command, *arguments):
    app = typer.Typer()
    app.command()(command)
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
