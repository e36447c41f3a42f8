from typing import Annotated

import typer

from turnlab.commands._study import DEFAULT_STUDY, StudyFolder


def translate(
    language: Annotated[str, typer.Argument(help="The language's code, such as fr, ar or pt-BR.")],
    app: Annotated[
        str, typer.Option(metavar="NAME", help="The app to translate: route_choice or prisoners_dilemma.")
    ] = "route_choice",
    folder: StudyFolder = DEFAULT_STUDY,
) -> None:
    """Write the file in which you translate all that participants read.

    Run it again to check the file and to list what is still in English. It keeps your translations.
    """
    import textwrap

    from turnlab.wording import files, translating

    path, added = translating.prepare(folder, app, language)
    missing = files.untranslated(folder, app, language)
    print(f"Wrote {added} texts into {path}." if added else f"{path} is in order.")
    if files.is_shipped(language):
        print("This language is built in. To change a text, remove the # before it and edit it.")
    elif not missing:
        print(f'Every text is translated. Sessions use them with language="{language}".')
    elif len(missing) == sum(map(bool, files.default_texts(app, language).values())):
        print(f'Translate them in a text editor, and then create a session with language="{language}".')
    else:
        print(f"Still in English ({len(missing)}):")
        print(textwrap.fill(", ".join(missing), 100, initial_indent="  ", subsequent_indent="  "))
