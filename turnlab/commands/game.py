def game() -> None:
    raise NotImplementedError
