"""`grmkit completion`."""

import click
from click.shell_completion import get_completion_class

from grmkit.cli.command import COMMON_FLAGS, Command


@click.command("completion", cls=Command, without=COMMON_FLAGS, examples=["grmkit completion bash"])
@click.argument("shell", type=click.Choice(["bash", "zsh", "fish"]))
@click.pass_context
def command(ctx: click.Context, shell: str) -> None:
    """Print the script that makes Tab complete grmkit's arguments.

    \b
    In ~/.bashrc:    eval "$(grmkit completion bash)"
    In ~/.zshrc:     eval "$(grmkit completion zsh)", after compinit
    For fish, once:  grmkit completion fish > ~/.config/fish/completions/grmkit.fish
    """
    completer = get_completion_class(shell)
    assert completer is not None
    print(completer(ctx.find_root().command, {}, "grmkit", "_GRMKIT_COMPLETE").source())
